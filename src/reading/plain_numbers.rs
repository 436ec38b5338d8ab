//! Takes the plain numbers out of a sheet of an .xlsx file, and leaves all its other cells.
//!
//! Nearly every cell of a recording is written as `<c r="B7"><v>80.25</v></c>`, and matching just
//! that is several times as quick as parsing XML. What is left goes to calamine as a workbook of its
//! own. Whatever is unexpected gives `None`, and calamine then reads the sheet as it is.

use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use calamine::{NumberFormat, Reader, Style, Xlsx};
use memchr::memmem;
use quick_xml::XmlVersion;
use quick_xml::events::Event;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// A sheet is unpacked in pieces that stay in the cache. A cell that is cut in two is left.
const PIECE_BYTES: u64 = 1 << 17;
/// Formats with a lower number than this are Excel's own.
const FIRST_CUSTOM_FORMAT: u32 = 164;
/// How a cell with an address starts.
const CELL: &[u8] = b"<c r=\"";

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A file in memory.
pub type Content = Cursor<Arc<[u8]>>;
/// A cell's row and column, and its number.
pub type Number = ((u32, u32), f64);

/// The sheet's plain numbers, in order, and a workbook that has its other cells and no other sheet.
pub fn take_out(
    content: &[u8],
    sheet: &str,
    styles: &[Style],
    max_cells: usize,
) -> Option<(Vec<Number>, Xlsx<Content>)> {
    let mut archive = ZipArchive::new(Cursor::new(content)).ok()?;
    let id = attribute(&mut archive, "xl/workbook.xml", ("name", sheet), "id")?;
    let target = attribute(&mut archive, "xl/_rels/workbook.xml.rels", ("Id", &id), "Target")?;
    let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    let mut book = all_but_sheets(&mut archive, &path)?;

    let is_plain: Vec<bool> =
        styles.iter().map(|style| style.number_format.as_ref().is_none_or(is_plain)).collect();
    let (mut numbers, mut rest, mut piece) = (Vec::new(), Vec::new(), Vec::new());
    let mut xml = archive.by_name(&path).ok()?;
    while (&mut xml).take(PIECE_BYTES).read_to_end(&mut piece).ok()? > 0 {
        sort_out(&piece, &is_plain, &mut numbers, &mut rest);
        piece.clear();
        if numbers.len() > max_cells {
            return None;
        }
    }
    // A cell without an address is placed by the one before it, and a comment may hold anything.
    let is_placed = |at: usize| {
        !matches!(rest.get(at + 2), Some(b'>' | b'/' | ..=b' ')) || rest[at..].starts_with(CELL)
    };
    if !memmem::find_iter(&rest, "<c").all(is_placed) || memmem::find(&rest, b"<!").is_some() {
        return None;
    }
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    book.start_file(&path, stored).ok()?;
    book.write_all(&rest).ok()?;
    let others = Xlsx::new(Cursor::new(book.finish().ok()?.into_inner().into())).ok()?;
    Some((numbers, others))
}

/// A copy of the parts that sheets share, unless those take longer to read again than the sheet.
fn all_but_sheets(archive: &mut Archive, sheet: &str) -> Option<ZipWriter<Cursor<Vec<u8>>>> {
    let (mut copy, mut bytes_left) =
        (ZipWriter::new(Cursor::default()), archive.by_name(sheet).ok()?.size());
    for i in 0..archive.len() {
        let part = archive.by_index_raw(i).ok()?;
        if !part.name_raw().starts_with(b"xl/worksheets/") {
            bytes_left = bytes_left.checked_sub(part.size())?;
            copy.raw_copy_file(part).ok()?;
        }
    }
    Some(copy)
}

/// In a part of the archive, the attribute `wanted` of the first element that has the `known` one.
fn attribute(
    archive: &mut Archive,
    part: &str,
    known: (&str, &str),
    wanted: &str,
) -> Option<String> {
    let text = std::io::read_to_string(archive.by_name(part).ok()?).ok()?;
    let mut xml = quick_xml::Reader::from_str(&text);
    loop {
        match xml.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                let value = |name: &str| {
                    let found = element
                        .attributes()
                        .flatten()
                        .find(|it| it.key.local_name().as_ref() == name);
                    found?.normalized_value(XmlVersion::Implicit1_0).ok()
                };
                if value(known.0).is_some_and(|value| value == known.1) {
                    return value(wanted).map(String::from);
                }
            }
            Event::Eof => return None,
            _ => (),
        }
    }
}

/// Whether a format surely shows a number, and no date or time.
fn is_plain(NumberFormat { format_code, format_id, .. }: &NumberFormat) -> bool {
    // calamine also calls those of Excel's own formats "General" that it has no code for.
    let is_known = format_id.is_none_or(|id| id == 0 || id >= FIRST_CUSTOM_FORMAT);
    (is_known && format_code == "General")
        || format_code.bytes().all(|byte| !byte.is_ascii_alphabetic() || byte == b'E')
}

/// Adds the plain numbers in a piece of a sheet to `numbers`, and all else to `rest`.
fn sort_out(mut xml: &[u8], is_plain: &[bool], numbers: &mut Vec<Number>, rest: &mut Vec<u8>) {
    let cells = memmem::Finder::new(CELL);
    while !xml.is_empty() {
        if let Some((number, after)) = plain_cell(xml, is_plain) {
            numbers.push(number);
            xml = after;
        } else {
            let (other, after) = xml.split_at(cells.find(&xml[1..]).map_or(xml.len(), |at| at + 1));
            rest.extend_from_slice(other);
            xml = after;
        }
    }
}

/// The plain number that `xml` starts with, and what follows it.
fn plain_cell<'a>(xml: &'a [u8], is_plain: &[bool]) -> Option<(Number, &'a [u8])> {
    let (column, xml) = count(xml.strip_prefix(CELL)?, 26, |byte| {
        byte.is_ascii_uppercase().then(|| byte - b'A' + 1)
    })?;
    let digit = |byte: u8| byte.is_ascii_digit().then(|| byte - b'0');
    let (row, mut xml) = count(xml, 10, digit)?;
    if let Some(styled) = xml.strip_prefix(b"\" s=\"") {
        (_, xml) = count(styled, 10, digit)
            .filter(|&(style, _)| is_plain.get(style as usize) == Some(&true))?;
    }
    let xml = xml.strip_prefix(b"\" t=\"n").unwrap_or(xml).strip_prefix(b"\"><v>")?;
    let (number, length) = fast_float2::parse_partial(xml).ok()?;
    Some((((row.checked_sub(1)?, column - 1), number), xml[length..].strip_prefix(b"</v></c>")?))
}

/// The whole number that `xml` starts with, in this base, and what follows it.
fn count(xml: &[u8], base: u32, digit: impl Fn(u8) -> Option<u8>) -> Option<(u32, &[u8])> {
    let (mut total, mut length) = (0u32, 0);
    while let Some(next) = digit(*xml.get(length)?) {
        (total, length) = (total.checked_mul(base)?.checked_add(next.into())?, length + 1);
    }
    (length > 0).then(|| (total, &xml[length..]))
}
