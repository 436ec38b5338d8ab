//! Delimited text: its first rows as cells, and its body as columns, on all cores.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use memchr::memchr;

use super::Column;
use super::cursor::{Cell, Cursor, MAX_QUOTED_BYTES};
use crate::error::{Error, Result};
use crate::parallel::Workers;

/// The bytes of one job. With the numbers in them, they stay in a core's cache.
const PIECE_BYTES: u64 = 1 << 18;
/// The rows times the columns that are in use. Empty lines take a byte each in the file, but a
/// number in every column once they are read.
const MAX_VALUES: usize = 500_000_000;
/// The ways in which programs write a missing number, in long stretches.
const MISSING: [&[u8]; 3] = [b"NaN", b"nan", b"NA"];

/// Where the text is.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// In a file, of which only a piece per thread is held at a time.
    File(&'a Path),
    /// In memory, as after a conversion from UTF-16.
    Bytes(&'a [u8]),
}

/// What a column is expected to hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// Numbers, with text here and there.
    Numbers,
    /// Clock times, with or without a date.
    Clock,
    /// Notes, which stay as typed even if they are numbers.
    Notes,
}

/// How the rows are written.
pub struct Layout {
    /// What parts the cells. A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    /// Whether the decimal mark is a comma.
    pub decimal_comma: bool,
    /// The columns. Text in the last one, and notes just before it, run to the end of the line.
    pub kinds: Vec<Kind>,
}

/// Up to `count` rows from the start of the text, each with the byte at which it begins.
pub fn rows(text: &[u8], delimiter: u8, count: usize) -> Vec<(usize, Vec<String>)> {
    let mut cursor = Cursor { rest: text, delimiter };
    let mut rows = Vec::new();
    while !cursor.rest.is_empty() && rows.len() < count {
        let start = text.len() - cursor.rest.len();
        let mut cells = vec![cursor.cell().text().into_owned()];
        while cursor.next_cell() {
            cells.push(cursor.cell().text().into_owned());
        }
        cursor.next_line();
        rows.push((start, cells));
    }
    rows
}

/// The number of rows in a span of bytes that begins with a line, and their columns.
pub fn columns(
    source: Source,
    span: Range<u64>,
    layout: &Layout,
    workers: &mut Workers,
) -> Result<(usize, Vec<Column>)> {
    let pieces = span.end.saturating_sub(span.start).div_ceil(PIECE_BYTES) as usize;
    let bytes_of = |i: usize| {
        let start = span.start + i as u64 * PIECE_BYTES;
        start..span.end.min(start + PIECE_BYTES)
    };
    let read = |own: Range<u64>, lines: &mut Vec<u8>| match source {
        Source::File(path) => read_piece(File::open(path)?, own, &span, layout, lines),
        Source::Bytes(bytes) => read_piece(io::Cursor::new(bytes), own, &span, layout, lines),
    };
    let job = |lines: &mut Vec<u8>, i: usize| (i, read(bytes_of(i), lines));
    let (mut count, mut columns) = (0, vec![Column::default(); layout.kinds.len()]);
    let (mut next_row_at, mut failure) = (span.start, None);
    workers.feed(pieces, Vec::new, job, |(i, piece)| {
        let own_end = bytes_of(i).end;
        if next_row_at >= own_end || failure.is_some() {
            return;
        }
        // A piece that began inside a quoted cell is read again, from the row after that cell.
        let piece = match piece {
            Ok(piece) if piece.bytes.start != next_row_at => {
                read(next_row_at..own_end, &mut Vec::new())
            }
            other => other,
        };
        match piece {
            Ok(piece) if (count + piece.rows) * in_use(&columns, &piece) > MAX_VALUES => {
                failure = Some(format!(
                    "its rows and columns make more than the limit of {} million values; export \
                     a shorter stretch or fewer channels",
                    MAX_VALUES / 1_000_000
                ));
            }
            Ok(piece) => {
                for (column, part) in columns.iter_mut().zip(piece.columns) {
                    if count == 0 {
                        // Unused room costs no memory. If it is refused, the column grows.
                        column.values.try_reserve(part.values.len() * (pieces + pieces / 4)).ok();
                    }
                    column.append(count, &part);
                }
                (count, next_row_at) = (count + piece.rows, piece.bytes.end);
            }
            Err(error) => failure = Some(error.to_string()),
        }
    })?;
    failure.map_or(Ok((count, columns)), |cause| Err(Error::Invalid(cause)))
}

/// How many of the columns have numbers, so far or in this piece.
fn in_use(columns: &[Column], piece: &Piece) -> usize {
    let pairs = columns.iter().zip(&piece.columns);
    pairs.filter(|(column, part)| !column.values.is_empty() || !part.values.is_empty()).count()
}

/// Some whole rows, and the bytes of the file that they take.
struct Piece {
    bytes: Range<u64>,
    rows: usize,
    columns: Vec<Column>,
}

/// Reads the rows that begin in `own`, taking the first line that begins there for a row's start.
fn read_piece(
    mut file: impl Read + Seek,
    own: Range<u64>,
    span: &Range<u64>,
    layout: &Layout,
    lines: &mut Vec<u8>,
) -> io::Result<Piece> {
    let mut at = file.seek(SeekFrom::Start(own.start - u64::from(own.start > span.start)))?;
    let mut file = BufReader::new(file.take(span.end - at));
    if own.start > span.start {
        at += file.by_ref().take(own.end - at).skip_until(b'\n')? as u64;
    }
    lines.clear();
    let own_bytes = append_lines(&mut file, (own.end - at) as usize, lines)?;
    // Whether a quote opens a cell shows only in the lines below it, which may be the next piece's.
    let has_quotes = memchr(b'"', lines).is_some();
    let mut extra_bytes = if has_quotes { 2 * MAX_QUOTED_BYTES } else { 0 };
    loop {
        let is_all = append_lines(&mut file, extra_bytes, lines)? < extra_bytes;
        let (rows, columns, used) = parse(lines, own_bytes, layout);
        if !has_quotes || is_all || used + MAX_QUOTED_BYTES + 1 < lines.len() {
            return Ok(Piece { bytes: at..at + used as u64, rows, columns });
        }
        extra_bytes = lines.len();
    }
}

/// Adds `count` bytes and the rest of their last line, or all that is left. Gives the bytes added.
fn append_lines(file: &mut impl BufRead, count: usize, lines: &mut Vec<u8>) -> io::Result<usize> {
    let before = lines.len();
    lines.reserve(count);
    file.by_ref().take(count as u64).read_to_end(lines)?;
    if lines.last().is_some_and(|&byte| byte != b'\n') {
        file.read_until(b'\n', lines)?;
    }
    Ok(lines.len() - before)
}

/// The count and the columns of the rows that begin in the first `own_bytes`, and where they end.
fn parse(lines: &[u8], own_bytes: usize, layout: &Layout) -> (usize, Vec<Column>, usize) {
    let width = layout.kinds.len();
    let mut columns = vec![Column::default(); width];
    let mut minutes = vec![None; width];
    let mut cursor = Cursor { rest: lines, delimiter: layout.delimiter };
    let mark = if layout.decimal_comma { b',' } else { b'.' };
    let mut row = 0;
    while cursor.rest.len() > lines.len() - own_bytes {
        for (i, (column, &kind)) in columns.iter_mut().zip(&layout.kinds).enumerate() {
            if i > 0 && !cursor.next_cell() {
                break;
            }
            if kind == Kind::Numbers
                && mark != layout.delimiter
                && let Some(value) = cursor.number(mark)
            {
                column.number(row, value);
                continue;
            }
            let start = cursor.rest;
            let mut cell = cursor.cell();
            if cell.bytes.is_empty() {
                // In a lone column, "" is a missing sample and not an empty row.
                if cell.quoted && width <= 2 && i == 0 {
                    column.text(row, "NaN");
                }
            } else if kind == Kind::Clock && clock(column, row, &cell, &mut minutes[i]) {
            } else if kind != Kind::Notes
                && let Some(value) = number(cell.bytes, layout.decimal_comma)
            {
                column.number(row, value);
            } else if i == 0 || layout.delimiter == b' ' || !MISSING.contains(&cell.bytes) {
                // In the first column "NaN" stays text, which tells it from an empty row.
                if i + 1 + usize::from(kind == Kind::Notes) >= width && !cell.quoted {
                    cursor.rest = start;
                    cell = cursor.rest_of_line();
                }
                column.text(row, &cell.text());
            }
        }
        cursor.next_line();
        row += 1;
    }
    (row, columns, lines.len() - cursor.rest.len())
}

fn number(cell: &[u8], decimal_comma: bool) -> Option<f64> {
    let mut copy = [0; 40];
    let mut digits = cell;
    if decimal_comma {
        let copy = copy.get_mut(..cell.len())?;
        for (new, &old) in copy.iter_mut().zip(cell) {
            *new = match old {
                b',' => b'.',
                b'.' => return None,
                other => other,
            };
        }
        digits = copy;
    }
    fast_float2::parse(digits).ok().filter(|value: &f64| value.is_finite())
}

/// A clock time, cut around its seconds. Those of one minute differ in nothing else.
#[derive(Clone, Copy)]
struct Minute<'a> {
    before: &'a [u8],
    seconds: f64,
    after: &'a [u8],
}

impl<'a> Minute<'a> {
    fn of(cell: &'a [u8]) -> Option<Self> {
        let mut at = memchr(b':', cell)? + 1;
        let minutes = cell[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if cell.get(at + minutes) == Some(&b':') {
            at += minutes + 1;
        }
        let (seconds, after) = seconds(&cell[at..])?;
        Some(Self { before: &cell[..at], seconds, after })
    }

    /// The seconds from this time to another of the same minute.
    fn until(&self, cell: &[u8]) -> Option<f64> {
        let (seconds, after) = seconds(cell.strip_prefix(self.before)?)?;
        (after == self.after).then_some(seconds - self.seconds)
    }
}

/// The seconds that begin the text, such as `02.004`, and what follows them.
fn seconds(text: &[u8]) -> Option<(f64, &[u8])> {
    let digits = |text: &[u8]| {
        let digits = text.iter().take(18).take_while(|byte| byte.is_ascii_digit());
        digits.fold((0, 0), |(sum, count), byte| (sum * 10 + i64::from(byte - b'0'), count + 1))
    };
    let (whole, length) = Some(digits(text)).filter(|(_, length)| (1..=2).contains(length))?;
    let [b'.' | b',' | b':', rest @ ..] = &text[length..] else {
        return Some((whole as f64, &text[length..]));
    };
    let (fraction, places) = digits(rest);
    Some((whole as f64 + fraction as f64 / 10_i64.pow(places as u32) as f64, &rest[places..]))
}

/// Puts a clock time into the run of its minute. Returns `false` if the cell is not like one.
fn clock<'a>(
    column: &mut Column,
    row: usize,
    cell: &Cell<'a>,
    run: &mut Option<Minute<'a>>,
) -> bool {
    let since_s = run.and_then(|first| first.until(cell.bytes));
    if !since_s.is_some_and(|since_s| column.continue_run(row, since_s)) {
        *run = Minute::of(cell.bytes);
        if run.is_some() {
            column.begin_run(row, &cell.text());
        }
    }
    run.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, kinds: &[Kind], threads: usize) -> (usize, Vec<Column>) {
        let layout = Layout { delimiter: b',', decimal_comma: false, kinds: kinds.to_vec() };
        let mut workers = Workers { threads: Some(threads), watcher: None };
        let source = Source::Bytes(text.as_bytes());
        columns(source, 0..text.len() as u64, &layout, &mut workers).unwrap()
    }

    #[test]
    fn every_line_is_read_once_wherever_the_pieces_end() {
        // Lines of 8 bytes end with the pieces, and those of 9 and 11 do not.
        for width in [7, 8, 10] {
            let text: String = (0..100_000).map(|i| format!("{i:0width$}\n")).collect();
            let (count, columns) = read(&text, &[Kind::Numbers], 3);
            assert_eq!(count, 100_000);
            assert!(columns[0].values.iter().copied().eq((0..100_000).map(f64::from)));
        }
    }

    #[test]
    fn clock_times_are_runs_and_the_last_text_keeps_its_commas() {
        let text = "9:59:58.5,1\n9:59:59.75,2,on, slowly,,\n10:00:00,3";
        let (_, columns) = read(text, &[Kind::Clock, Kind::Numbers, Kind::Notes], 1);
        assert_eq!(columns[0].values, [0.0, 1.25, 0.0]);
        assert_eq!(columns[0].runs, [(0, 2), (2, 3)]);
        assert_eq!(columns[0].texts(), ["9:59:58.5", "10:00:00"]);
        assert_eq!(columns[2].texts(), ["on, slowly"]);
    }

    #[test]
    fn a_quoted_cell_keeps_its_lines_and_a_stray_quote_swallows_no_row() {
        let found = rows(b"\"a\nb\",\"c\"\"\"\n1,\"x\n2,y\"\n3,\"z\n4,\"w\"\n", b',', 9);
        let cells: Vec<_> = found.into_iter().map(|(_, cells)| cells).collect();
        assert_eq!(cells, [["a\nb", "c\""], ["1", "x\n2,y"], ["3", "\"z"], ["4", "w"]]);
    }

    #[test]
    fn a_quoted_cell_may_cross_the_end_of_a_piece() {
        let text: String = (0..60_000).map(|i| format!("{i},\"a\n5,b\n6\"\n")).collect();
        let (count, columns) = read(&text, &[Kind::Numbers, Kind::Notes], 3);
        assert_eq!(count, 60_000);
        assert!(columns[0].values.iter().copied().eq((0..60_000).map(f64::from)));
        assert_eq!(columns[1].texts(), ["a\n5,b\n6"]);
    }
}
