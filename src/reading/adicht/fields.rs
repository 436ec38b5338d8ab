//! The numbers, counts and texts of which LabChart's streams are made.

use std::fmt::{Debug, Display};

use crate::error::{Error, Result};

/// The bit that marks a tag, or the first appearance of a shared object.
pub const TAG_BIT: u32 = 0x8000_0000;
const TEXT_TAG: u32 = TAG_BIT | 1;

/// The error for a file that contradicts itself.
pub fn damaged(cause: impl Display) -> Error {
    Error::Invalid(format!("it is damaged ({cause})"))
}

/// Refuses a file that contradicts itself.
pub fn check(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(otherwise)) }
}

/// Passes a value that has been seen in real files, and refuses any other.
pub fn known<T: PartialEq + Debug>(what: &str, found: T, seen: &[T]) -> Result<T> {
    if seen.contains(&found) {
        return Ok(found);
    }
    Err(Error::Invalid(format!("it is damaged, or of an unknown layout ({what}: {found:?})")))
}

/// Little-endian UTF-16, up to its first NUL.
pub fn utf16(bytes: &[u8]) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
    let letters = char::decode_utf16(units.take_while(|&unit| unit != 0));
    letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// What is still to be read of a stream.
pub struct Fields<'a>(pub &'a [u8]);

macro_rules! numbers {
    ($($kind:ident),*) => {$(
        pub fn $kind(&mut self) -> Result<$kind> {
            self.array().map($kind::from_le_bytes)
        }
    )*};
}

impl<'a> Fields<'a> {
    numbers!(u8, i16, i32, u32, i64, u64, f32, f64);

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| damaged("a field runs past the end of its stream"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(N)?);
        Ok(array)
    }

    /// A count, which is written twice: as it is, and negated.
    pub fn count(&mut self) -> Result<usize> {
        let (count, negated) = (self.i32()?, self.i32()?);
        check(count >= 0 && negated == -count, "a count fails its check")?;
        Ok(count as usize)
    }

    /// A count, and that many items. Memory grows only with the items that are really there.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    pub fn text(&mut self) -> Result<String> {
        known("tag of a text", self.u32()?, &[TEXT_TAG])?;
        let units = self.count()?;
        self.bytes(2 * units).map(utf16)
    }
}
