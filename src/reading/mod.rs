//! The cells of text files and workbooks, as columns, and the documents of LabChart.
//!
//! Plain numbers are parsed here. Any other cell is handed on as text, for Python to judge.

pub mod adicht;
pub mod code_page;
mod column;
mod cursor;
mod open_document;
mod plain_numbers;
pub mod text;
pub mod workbook;

pub use column::Column;
