//! The cells of text files and workbooks, as columns.
//!
//! Plain numbers are parsed here. Any other cell is handed on as text, for Python to judge.

mod column;
mod cursor;
mod plain_numbers;
pub mod text;
pub mod workbook;

pub use column::Column;
