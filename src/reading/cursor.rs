//! The cells of delimited text, one after another.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use encoding_rs::WINDOWS_1252;
use memchr::{memchr, memchr2, memchr3};

/// A quoted cell has no line end after this many bytes. A cell of Excel holds 32,767 characters.
pub const MAX_QUOTED_BYTES: usize = 1 << 16;
/// A quote that would enclose more than this many rows of samples is a stray one.
const MAX_QUOTED_ROWS: usize = 20;

/// Numbers of up to 15 digits are exact as floats, and so are these. Their quotient is the nearest
/// float to the decimal.
const POWERS_OF_TEN: [f64; 16] =
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// A place in delimited text. A space as the delimiter stands for any run of spaces and tabs.
pub struct Cursor<'a> {
    /// What is still to be read.
    pub rest: &'a [u8],
    /// What parts the cells.
    pub delimiter: u8,
}

/// A cell without the blanks and the quotes around it.
pub struct Cell<'a> {
    pub bytes: &'a [u8],
    pub quoted: bool,
}

impl Cell<'_> {
    /// Bytes that are not UTF-8 are read as Western European. Digits are alike in all code pages.
    pub fn text(&self) -> Cow<'_, str> {
        let decode = |chunk: Utf8Chunk| {
            [chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0].concat()
        };
        let text = str::from_utf8(self.bytes)
            .map_or_else(|_| self.bytes.utf8_chunks().map(decode).collect(), Cow::Borrowed);
        if self.quoted && text.contains('"') { text.replace("\"\"", "\"").into() } else { text }
    }
}

impl<'a> Cursor<'a> {
    /// Takes the cell if it is a short decimal and nothing else, as nearly all are.
    #[inline]
    pub fn number(&mut self, decimal_mark: u8) -> Option<f64> {
        let (value, length) = short_decimal(self.rest, decimal_mark)?;
        let after = &self.rest[length..];
        let ends = match *after {
            [byte, ..] if byte == self.delimiter => true,
            [] | [b'\n', ..] | [b'\r', b'\n', ..] => true,
            _ => false,
        };
        ends.then(|| {
            self.rest = after;
            value
        })
    }

    /// Takes the cell, whatever it holds.
    pub fn cell(&mut self) -> Cell<'a> {
        self.skip_blanks();
        let closed = if self.rest.first() == Some(&b'"') { self.closing_quote() } else { None };
        let from = closed.unwrap_or(0);
        let length = match self.delimiter {
            b' ' => memchr3(b' ', b'\t', b'\n', &self.rest[from..]),
            delimiter => memchr2(delimiter, b'\n', &self.rest[from..]),
        };
        let (cell, rest) = self.rest.split_at(length.map_or(self.rest.len(), |n| from + n));
        self.rest = rest;
        let cell = cell.trim_ascii_end();
        if closed.is_some_and(|at| at + 1 == cell.len()) {
            return Cell { bytes: cell[1..from].trim_ascii(), quoted: true };
        }
        Cell { bytes: cell, quoted: false }
    }

    /// Takes all that is left of the line, without the empty cells at its end.
    pub fn rest_of_line(&mut self) -> Cell<'a> {
        let start = self.rest;
        let mut length = 0;
        loop {
            if !self.cell().bytes.is_empty() {
                length = start.len() - self.rest.len();
            }
            if !self.next_cell() {
                return Cell { bytes: start[..length].trim_ascii(), quoted: false };
            }
        }
    }

    /// Moves past the delimiter after a cell, unless the line ends there.
    #[inline]
    pub fn next_cell(&mut self) -> bool {
        if self.delimiter == b' ' {
            self.skip_blanks();
            return self.rest.first().is_some_and(|&byte| byte != b'\n');
        }
        let more = self.rest.first() == Some(&self.delimiter);
        self.rest = &self.rest[usize::from(more)..];
        more
    }

    /// Moves to the start of the next line, from the end of any cell.
    #[inline]
    pub fn next_line(&mut self) {
        while self.next_cell() {
            self.cell();
        }
        let length = if self.rest.starts_with(b"\r\n") { 2 } else { self.rest.len().min(1) };
        self.rest = &self.rest[length..];
    }

    /// Where the quote that opens the cell closes, as RFC 4180 has it, unless it is a stray one.
    fn closing_quote(&self) -> Option<usize> {
        let (mut at, mut rows, mut is_one_line) = (1, 0, true);
        loop {
            at += memchr2(b'"', b'\n', &self.rest[at..])?;
            let after = Self { rest: &self.rest[at + 1..], delimiter: self.delimiter };
            match &self.rest[at..] {
                [b'"', b'"', ..] => at += 2,
                [b'"', ..] if is_one_line => return Some(at),
                [b'"', ..] => {
                    let closes = after.is_at_end_of_cell() && !self.are_ditto_marks(at);
                    return closes.then_some(at);
                }
                _ => {
                    rows += usize::from(after.is_at_row_of_samples());
                    if rows > MAX_QUOTED_ROWS || at > MAX_QUOTED_BYTES {
                        return None;
                    }
                    (at, is_one_line) = (at + 1, false);
                }
            }
        }
    }

    fn is_at_end_of_cell(&self) -> bool {
        self.first_non_blank(self.rest.iter())
            .is_none_or(|byte| byte == self.delimiter || byte == b'\n')
    }

    /// Whether the quote here and the one at `closing`, on a later line, each fill a cell alone.
    ///
    /// A note that both begins and ends with a line break looks like that too, and stays a note.
    fn are_ditto_marks(&self, closing: usize) -> bool {
        let enclosed = &self.rest[1..closing];
        let ends =
            [self.first_non_blank(enclosed.iter()), self.first_non_blank(enclosed.iter().rev())];
        let (delimiter, line_end) = (Some(self.delimiter), Some(b'\n'));
        ends.contains(&delimiter) && ends.iter().all(|&end| end == delimiter || end == line_end)
    }

    fn first_non_blank<'b>(&self, bytes: impl Iterator<Item = &'b u8>) -> Option<u8> {
        bytes.copied().find(|&byte| byte == self.delimiter || !b" \r".contains(&byte))
    }

    /// Whether the line has several cells, and one of them is a number or a time.
    fn is_at_row_of_samples(&self) -> bool {
        let line = &self.rest[..memchr(b'\n', self.rest).unwrap_or(self.rest.len())];
        let is_number = |cell: &[u8]| {
            cell.iter().any(u8::is_ascii_digit)
                && cell.trim_ascii().iter().all(|byte| b"0123456789+-.,:eE".contains(byte))
        };
        line.contains(&self.delimiter) && line.split(|&byte| byte == self.delimiter).any(is_number)
    }

    fn skip_blanks(&mut self) {
        while let [byte, rest @ ..] = self.rest
            && (matches!(byte, b' ' | b'\r' | 0) || (*byte == b'\t' && self.delimiter != b'\t'))
        {
            self.rest = rest;
        }
    }
}

/// The number such as `-12.345` that begins the text, and its length. It needs no search for the
/// cell's end, and takes either decimal mark.
#[inline]
fn short_decimal(text: &[u8], mark: u8) -> Option<(f64, usize)> {
    let sign = usize::from(text.first() == Some(&b'-'));
    let (mut at, mut sum) = (sign, 0_i64);
    let mut digits = |at: &mut usize| {
        let from = *at;
        while let Some(digit @ b'0'..=b'9') = text.get(*at) {
            sum = sum.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            *at += 1;
        }
        *at - from
    };
    let whole = digits(&mut at);
    at += usize::from(text.get(at) == Some(&mark));
    let places = digits(&mut at);
    (1..POWERS_OF_TEN.len()).contains(&(whole + places)).then(|| {
        let size = sum as f64 / POWERS_OF_TEN[places];
        (if sign == 1 { -size } else { size }, at)
    })
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_short_decimal_is_the_float_that_the_standard_library_gives() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(0);
        for places in (0..20_000).map(|i| i % 12) {
            let text = format!("{:.places$}", rng.random_range(-9999.0..9999.0));
            let expected = Some((text.parse().unwrap(), text.len()));
            assert_eq!(short_decimal(text.as_bytes(), b'.'), expected);
        }
        assert_eq!(short_decimal(b"0.1234567890123456", b'.'), None);
        assert_eq!(short_decimal(b"-.", b'.'), None);
    }
}
