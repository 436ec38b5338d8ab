//! Pages of samples. A compressed page holds the differences between neighbouring samples, sorted
//! into planes of one bit from each, with runs of equal bytes shortened.

use std::array::from_fn;
use std::io::{Read, Seek};

use super::container::Stream;
use super::fields::{Fields, check, damaged, known};
use super::map::Page;
use crate::error::Result;

const PLAIN: u32 = 0x8000_0100;
const INTEGER_PLANES: u32 = 0x104;
const FLOAT_PLANES: u32 = 0x105;
/// A page's length, an unknown field, and the length negated.
const LENGTH_BYTES: usize = 12;
/// What the index says of a page takes this many bytes before it, once it is packed.
pub const INDEX_BYTES: u64 = 12;
/// The length that a page states leaves out this many of its bytes.
const UNCOUNTED_BYTES: usize = 4;
/// Floats are summed from rounded differences, so their extremes may be off by this share.
const FLOAT_SLACK: f32 = 1e-5;
const WRONG_LENGTH: &str = "a page of samples has the wrong length";

/// Adds a page to `packed`: what the index says of it, then its bytes, which end by `end`.
pub fn pack(
    file: &mut (impl Read + Seek),
    stream: &Stream,
    page: &Page,
    end: u64,
    packed: &mut Vec<u8>,
) -> Result<()> {
    packed.extend(page.samples.to_le_bytes());
    packed.extend(page.lowest.to_le_bytes());
    packed.extend(page.highest.to_le_bytes());
    stream.append_to(file, page.start, LENGTH_BYTES, packed)?;
    let rest = bytes_after_length(&mut Fields(&packed[packed.len() - LENGTH_BYTES..]))?;
    let rest_start = page.start + LENGTH_BYTES as u64;
    check(rest_start + rest as u64 <= end, "two pages of samples overlap")?;
    stream.append_to(file, rest_start, rest, packed)
}

/// Reads a page's length, and gives the number of its bytes that follow.
fn bytes_after_length(fields: &mut Fields) -> Result<usize> {
    let (length, _, negated) = (fields.i32()?, fields.i32()?, fields.i32()?);
    check(length >= 12 && negated == -length, "there is no page where its index points")?;
    Ok(length as usize + UNCOUNTED_BYTES - LENGTH_BYTES)
}

/// Fills `values` with `gain` times each sample of the `packed` pages, plus `offset`.
pub fn decode(
    packed: &[u8],
    is_float: bool,
    (gain, offset): (f64, f64),
    mut values: &mut [f64],
) -> Result<()> {
    let (mut fields, mut planes, mut stored) = (Fields(packed), Planes::default(), Vec::new());
    while !fields.0.is_empty() {
        let (count, lowest, highest) = (fields.u32()? as usize, fields.f32()?, fields.f32()?);
        let part = values.split_off_mut(..count).ok_or_else(|| damaged(WRONG_LENGTH))?;
        let length = bytes_after_length(&mut fields)?;
        stored.resize(count, 0.0);
        decode_page(Fields(fields.bytes(length)?), is_float, &mut planes, &mut stored)?;
        let slack = if is_float { FLOAT_SLACK * lowest.abs().max(highest.abs()) } else { 0.0 };
        let agrees = extremes(&stored).is_none_or(|(low, high)| {
            slack.is_finite() && (low - lowest).abs() <= slack && (high - highest).abs() <= slack
        });
        check(agrees, "a page of samples disagrees with its stored extremes")?;
        for (value, &stored) in part.iter_mut().zip(&stored) {
            *value = f64::from(stored) * gain + offset;
        }
    }
    check(values.is_empty(), WRONG_LENGTH)
}

/// Fills `stored`. A 32-bit float holds every 16-bit integer exactly.
fn decode_page(
    mut page: Fields,
    is_float: bool,
    planes: &mut Planes,
    stored: &mut [f32],
) -> Result<()> {
    let (width, compressed) = if is_float { (4, FLOAT_PLANES) } else { (2, INTEGER_PLANES) };
    let is_plain = known("coding of a page", page.u32()?, &[PLAIN, compressed])? == PLAIN;
    let plain_bytes = if is_plain { page.0.len() } else { page.u32()? as usize };
    check(plain_bytes == width * stored.len(), WRONG_LENGTH)?;
    match (is_plain, is_float) {
        (true, true) => {
            let numbers = stored.iter_mut().zip(page.0.as_chunks().0);
            numbers.for_each(|(value, &bytes)| *value = f32::from_le_bytes(bytes));
        }
        (true, false) => {
            let numbers = stored.iter_mut().zip(page.0.as_chunks().0);
            numbers.for_each(|(value, &bytes)| *value = i16::from_le_bytes(bytes).into());
        }
        (false, true) => sum_floats(planes.expand(page.0, 32, stored.len())?, stored),
        (false, false) => sum_integers(planes.expand(page.0, 17, stored.len())?, stored),
    }
    Ok(())
}

/// Plane 0 is the sign of each difference, and planes 1 to 16 its size, the lowest bit first.
fn sum_integers(planes: &mut Planes, stored: &mut [f32]) {
    planes.transpose(from_fn(|bit| 1 + bit));
    planes.transpose(from_fn(|bit| 9 + bit));
    let mut steps = vec![[0_i16; 8]; planes.plane_bytes];
    for i in 0..8 {
        let bytes = planes.plane(0).iter().zip(planes.plane(1 + i)).zip(planes.plane(9 + i));
        for (eight, ((&signs, &low), &high)) in steps.iter_mut().zip(bytes) {
            let size = i16::from_le_bytes([low, high]);
            eight[i] = size.wrapping_mul(1 - 2 * i16::from((signs >> i) & 1));
        }
    }
    let mut sum = 0_i16;
    for (value, &step) in stored.iter_mut().zip(steps.as_flattened()) {
        sum = sum.wrapping_add(step);
        *value = sum.into();
    }
}

/// Plane 0 is the top bit of each difference. Each 32 samples are in reverse order.
fn sum_floats(planes: &mut Planes, stored: &mut [f32]) {
    let bytes: [[usize; 8]; 4] = from_fn(|byte| from_fn(|bit| 8 * byte + 7 - bit));
    for numbers in bytes {
        planes.transpose(numbers);
    }
    let bytes = bytes.map(|numbers| numbers.map(|i| planes.plane(i)));
    let mut sum = 0.0;
    for (i, value) in stored.iter_mut().enumerate() {
        let place = i ^ 31;
        *value = sum + f32::from_be_bytes(from_fn(|byte| bytes[byte][place % 8][place / 8]));
        // NaN is a missing sample, after which the sum begins anew.
        sum = if value.is_nan() { 0.0 } else { *value };
    }
}

/// The least and the greatest number, unless all are missing.
fn extremes(stored: &[f32]) -> Option<(f32, f32)> {
    // Separate lanes let the compiler compare several numbers at once.
    const LANES: usize = 16;
    let (mut lows, mut highs) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
    let mut take = |values: &[f32]| {
        for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(values) {
            *low = if value < *low { value } else { *low };
            *high = if value > *high { value } else { *high };
        }
    };
    let (chunks, rest) = stored.as_chunks::<LANES>();
    chunks.iter().for_each(|chunk| take(chunk));
    take(rest);
    let (low, high) = (lows.into_iter().reduce(f32::min)?, highs.into_iter().reduce(f32::max)?);
    (low <= high).then_some((low, high))
}

/// The planes of one page, one after another.
#[derive(Default)]
struct Planes {
    bytes: Vec<u8>,
    plane_bytes: usize,
}

impl Planes {
    /// Undoes the shortening of runs. A byte below 128 is followed by that many bytes and one more.
    /// Any other is followed by one byte, which stands 257 less that many times.
    fn expand(&mut self, runs: &[u8], planes: usize, samples: usize) -> Result<&mut Self> {
        self.plane_bytes = 4 * samples.div_ceil(32);
        let (mut runs, total) = (Fields(runs), planes * self.plane_bytes);
        self.bytes.clear();
        while !runs.0.is_empty() && self.bytes.len() < total {
            match usize::from(runs.u8()?) {
                code @ ..128 => self.bytes.extend_from_slice(runs.bytes(code + 1)?),
                code => self.bytes.resize(self.bytes.len() + 257 - code, runs.u8()?),
            }
        }
        check(runs.0.is_empty() && self.bytes.len() == total, WRONG_LENGTH)?;
        Ok(self)
    }

    fn plane(&self, number: usize) -> &[u8] {
        &self.bytes[number * self.plane_bytes..][..self.plane_bytes]
    }

    /// Turns the planes of eight bits, the lowest first, into whole bytes. Afterwards, byte `j` of
    /// plane `numbers[i]` has those bits of sample `8 * j + i`.
    ///
    /// It swaps squares of 1, 2 and 4 bits across the diagonal of each 8 by 8, many bytes at a time.
    fn transpose(&mut self, numbers: [usize; 8]) {
        let spans = numbers.map(|i| i * self.plane_bytes..(i + 1) * self.plane_bytes);
        for (side, mask) in [(1, 0b0101_0101), (2, 0b0011_0011), (4, 0b0000_1111)] {
            for upper in (0..8).filter(|row| row & side == 0) {
                let pair = [spans[upper].clone(), spans[upper + side].clone()];
                let [upper, lower] = self.bytes.get_disjoint_mut(pair).expect("planes are apart");
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    let differing = ((*upper >> side) ^ *lower) & mask;
                    *upper ^= differing << side;
                    *lower ^= differing;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_are_summed_with_their_signs() {
        // Differences of 3, -1 and 0: the sign 0b010, then the sizes' bits 0b011 and 0b001.
        let runs = [8, 0b010, 0, 0, 0, 0b011, 0, 0, 0, 0b001, (257 - 59_u16) as u8, 0];
        let mut stored = [0.0; 3];
        sum_integers(Planes::default().expand(&runs, 17, 3).unwrap(), &mut stored);
        assert_eq!(stored, [3.0, 2.0, 2.0]);
        assert!(Planes::default().expand(&runs[..10], 17, 3).is_err());
    }

    #[test]
    fn missing_samples_have_no_part_in_the_extremes() {
        assert_eq!(extremes(&[f32::NAN, 2.0, -1.0]), Some((-1.0, 2.0)));
        assert_eq!(extremes(&[f32::NAN; 40]), None);
    }
}
