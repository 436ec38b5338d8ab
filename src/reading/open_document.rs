//! How far the sheets of an .ods file reach. calamine fills out all their cells as it opens the
//! file, so one stray cell could claim gigabytes before any limit is seen.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

/// The cells from A1 to the far corner, over all sheets, or `None` for a file of another kind.
pub fn cells_spanned(content: &[u8]) -> Option<usize> {
    let mut archive = ZipArchive::new(Cursor::new(content)).ok()?;
    let part = archive.by_name("content.xml").ok()?;
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
    let mut sheets = vec![(0_usize, 0_usize)];
    let (mut rows, mut columns) = (0_usize, 0_usize);
    loop {
        buffer.clear();
        let element = match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(element) | Event::Empty(element)) => element,
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => continue,
        };
        match element.name().as_ref() {
            "table:table" => {
                sheets.push((0, 0));
                rows = 0;
            }
            "table:table-row" => {
                rows = rows.saturating_add(repeats(&element, "table:number-rows-repeated"));
                columns = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let count = repeats(&element, "table:number-columns-repeated");
                columns = columns.saturating_add(count);
                if is_filled(&element) {
                    let (height, width) = sheets.last_mut()?;
                    (*height, *width) = (rows, columns.max(*width));
                }
            }
            _ => {}
        }
    }
    let areas = sheets.into_iter().map(|(height, width)| height.saturating_mul(width));
    areas.reduce(usize::saturating_add)
}

fn repeats(element: &BytesStart, attribute: &str) -> usize {
    let found = element.try_get_attribute(attribute).ok().flatten();
    found.and_then(|found| found.value.parse().ok()).unwrap_or(1)
}

/// Whether a cell has an attribute such as `office:value-type` or `table:formula`.
fn is_filled(cell: &BytesStart) -> bool {
    cell.attributes().with_checks(false).flatten().any(|attribute| {
        let name: &str = attribute.key.as_ref();
        name.starts_with("office:") || name == "table:formula"
    })
}
