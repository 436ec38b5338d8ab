//! The sheets of a workbook, through calamine.

use std::io::Cursor;
use std::ops::Range;
use std::sync::Arc;

use calamine::{Data, ExcelDateTime, Reader, SheetType, Sheets};
use calamine::{Ods, OdsError, Xls, XlsError, Xlsx, XlsxError};

use super::Column;
use super::open_document::cells_spanned;
use super::plain_numbers::{Content, Number, take_out};
use crate::error::{Error, Result};
use crate::require;

/// A day in milliseconds, to which Excel keeps its times.
const DAY_MS: i64 = 86_400_000;

/// A cell's content.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// A number.
    Number(f64),
    /// Anything else, as it would stand in a text file.
    Text(String),
}

/// An open workbook.
pub struct Workbook {
    content: Arc<[u8]>,
    sheets: Sheets<Content>,
    max_cells: usize,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("it is truncated, damaged or not an Excel workbook ({error})"))
}

fn check_cells(count: usize, limit: usize) -> Result<()> {
    require!(
        count <= limit,
        "it has {} cells between the corners of a sheet, and the limit is {}; \
         export a shorter stretch or fewer channels",
        grouped(count),
        grouped(limit)
    );
    Ok(())
}

/// Whether a password is why a file cannot be opened. A locked .xlsb looks like a locked .xlsx.
fn has_password(content: &[u8]) -> bool {
    matches!(Xlsx::new(Cursor::new(content)), Err(XlsxError::Password))
        || matches!(Xls::new(Cursor::new(content)), Err(XlsError::Password))
        || matches!(Ods::new(Cursor::new(content)), Err(OdsError::Password))
}

impl Workbook {
    /// Opens a file's content. A sheet may have `max_cells` from A1 to its far corner.
    pub fn open(content: &[u8], max_cells: usize) -> Result<Self> {
        check_cells(cells_spanned(content).unwrap_or(0), max_cells)?;
        let content = Arc::<[u8]>::from(content);
        let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(content.clone()));
        require!(
            sheets.is_ok() || !has_password(&content),
            "it is protected by a password; save a copy without one"
        );
        Ok(Self { content, sheets: sheets.map_err(damaged)?, max_cells })
    }

    /// The names of the tabs, in order.
    pub fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    /// Some rows of a sheet, each as far as its last filled cell.
    pub fn rows(&mut self, sheet: &str, span: Range<usize>) -> Result<Vec<Vec<Value>>> {
        let mut rows: Vec<Vec<Value>> = Vec::new();
        let count = self.visit(sheet, &span, |row, place, cell| {
            rows.resize(rows.len().max(row + 1), Vec::new());
            let cells = &mut rows[row];
            cells.resize(cells.len().max(place + 1), Value::Text(String::new()));
            cells[place] = value(cell);
        })?;
        rows.resize(count, Vec::new());
        Ok(rows)
    }

    /// The number of rows from `first_row` on, and their columns.
    pub fn columns(&mut self, sheet: &str, first_row: usize) -> Result<(usize, Vec<Column>)> {
        let (mut columns, mut run_starts_ms) = (Vec::new(), Vec::new());
        let mut in_order = true;
        let count = self.visit(sheet, &(first_row..usize::MAX), |row, place, cell| {
            if columns.len() <= place {
                columns.resize(place + 1, Column::default());
                run_starts_ms.resize(place + 1, 0);
            }
            let (column, start_ms) = (&mut columns[place], &mut run_starts_ms[place]);
            in_order &= column.values.len() <= row;
            match cell {
                Data::Float(number) if number.is_finite() => column.number(row, number),
                Data::DateTime(time) if !is_date(&time) => {
                    let ms = milliseconds(&time);
                    if !column.continue_run(row, (ms - *start_ms) as f64 / 1e3) {
                        column.begin_run(row, &spelled(&time));
                        *start_ms = ms;
                    }
                }
                other => match value(other) {
                    Value::Number(number) => column.number(row, number),
                    Value::Text(text) => column.text(row, &text),
                },
            }
        })?;
        if in_order { Ok((count, columns)) } else { Err(damaged("its rows are out of order")) }
    }

    /// The first row, the last row and the first column of each merged area of a sheet.
    pub fn merged(&mut self, sheet: &str) -> Result<Vec<(u32, u32, u32)>> {
        let areas = match &mut self.sheets {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Ods(_) => Vec::new(),
        };
        Ok(areas.iter().map(|area| (area.start.0, area.end.0, area.start.1)).collect())
    }

    /// Calls `each(row in the span, column, cell)` for the filled cells, and counts the rows.
    fn visit(
        &mut self,
        sheet: &str,
        span: &Range<usize>,
        mut each: impl FnMut(usize, usize, Data),
    ) -> Result<usize> {
        let (mut height, mut width, limit) = (0, 0, self.max_cells);
        // Tells whether more cells are wanted.
        let mut take = |(row, place): (u32, u32), cell: Data| {
            let (row, place) = (row as usize, place as usize);
            if matches!(&cell, Data::Empty) || matches!(&cell, Data::String(x) if x.is_empty()) {
                return Ok(true);
            }
            (height, width) = (height.max(row + 1), width.max(place + 1));
            check_cells(height * width, limit)?;
            if span.contains(&row) {
                each(row - span.start, place, cell);
            }
            Ok(row < span.end)
        };
        let mut tabs = self.sheets.sheets_metadata().iter();
        if !tabs.any(|tab| tab.name == sheet && tab.typ == SheetType::WorkSheet) {
            return Ok(0);
        }
        if let Sheets::Xlsx(book) = &mut self.sheets {
            let cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            let is_whole = span.end >= limit;
            let parted = is_whole.then(|| take_out(&self.content, sheet, cells.styles(), limit));
            drop(cells);
            match parted.flatten() {
                Some((numbers, mut others)) => in_order(&mut others, sheet, numbers, take)?,
                None => in_order(book, sheet, Vec::new(), take)?,
            }
        } else if let Sheets::Xlsb(book) = &mut self.sheets {
            let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                if !take(cell.get_position(), cell.get_value().clone().into())? {
                    break;
                }
            }
        } else {
            let cells = self.sheets.worksheet_range(sheet).map_err(damaged)?;
            let (top, left) = cells.start().unwrap_or_default();
            for (row, place, cell) in cells.used_cells() {
                take((top + row as u32, left + place as u32), cell.clone())?;
            }
        }
        Ok(height.min(span.end).saturating_sub(span.start))
    }
}

/// Gives `take` a sheet's cells and the `numbers` that were taken out of it, until it wants no more.
fn in_order(
    book: &mut Xlsx<Content>,
    sheet: &str,
    numbers: Vec<Number>,
    mut take: impl FnMut((u32, u32), Data) -> Result<bool>,
) -> Result<()> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut numbers = numbers.into_iter().peekable();
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        while let Some((at, number)) = numbers.next_if(|&(at, _)| at < cell.get_position()) {
            take(at, Data::Float(number))?;
        }
        if !take(cell.get_position(), cell.get_value().clone().into())? {
            return Ok(());
        }
    }
    numbers.try_for_each(|(at, number)| take(at, Data::Float(number)).map(drop))
}

fn value(cell: Data) -> Value {
    Value::Text(match cell {
        Data::Float(number) if number.is_finite() => return Value::Number(number),
        Data::Int(number) => return Value::Number(number as f64),
        Data::String(text) | Data::DateTimeIso(text) => text,
        Data::Bool(truth) => if truth { "True" } else { "False" }.to_owned(),
        Data::DateTime(time) => spelled(&time),
        // OpenDocument writes a time of day as PT10H15M02.004S.
        Data::DurationIso(text) => text.replace(['H', 'M'], ":").replace(['P', 'T', 'S'], ""),
        other => other.to_string(),
    })
}

fn milliseconds(time: &ExcelDateTime) -> i64 {
    (time.as_f64() * DAY_MS as f64).round() as i64
}

fn is_date(time: &ExcelDateTime) -> bool {
    let ms = milliseconds(time);
    !time.is_duration() && ms > 0 && ms % DAY_MS == 0
}

/// A date, a time or both, as in `2024-03-01 10:15:02.004`.
fn spelled(time: &ExcelDateTime) -> String {
    let clock = |ms: i64| {
        let fraction = if ms % 1000 == 0 { String::new() } else { format!(".{:03}", ms % 1000) };
        format!("{:02}:{:02}:{:02}{fraction}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60)
    };
    let ms = milliseconds(time);
    if time.is_duration() || ms < DAY_MS {
        return clock(ms);
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    if is_date(time) { date } else { format!("{date} {}", clock(ms % DAY_MS)) }
}

/// A count with commas between its thousands.
fn grouped(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}
