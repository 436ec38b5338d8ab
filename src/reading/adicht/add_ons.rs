//! The add-ons that have settings in a document, and the channels that they calculate.

use super::fields::{Fields, check, damaged, known};
use crate::error::Result;

/// Where the registrar of settings keeps the place of its index.
const INDEX_POINTER: usize = 12;
/// An entry that names a channel has one of these lengths, ends in the channel's position, ...
const CHANNEL_ENTRY_BYTES: [usize; 2] = [32, 48];
/// ... and has this mark after its first 12 bytes.
const CHANNEL_ENTRY_MARK: [u8; 14] = [3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// A part of LabChart, such as `Arithmetic(8)`.
#[derive(Debug, Clone, PartialEq)]
pub struct AddOn {
    /// Its name, with its version in brackets.
    pub name: String,
    /// The positions of the channels to which its settings are tied.
    pub channels: Vec<i32>,
}

struct Entry<'a> {
    bytes: &'a [u8],
    owner: usize,
}

impl Entry<'_> {
    /// The channel to which the next entry applies, if this entry names one.
    fn channel(&self) -> Option<i32> {
        let names_one = CHANNEL_ENTRY_BYTES.contains(&self.bytes.len())
            && self.bytes[12..].starts_with(&CHANNEL_ENTRY_MARK);
        self.bytes.last_chunk().filter(|_| names_one).map(|&bytes| i32::from_le_bytes(bytes))
    }
}

/// Reads the stream `SettingsRegistrar`.
pub fn parse(registrar: &[u8]) -> Result<Vec<AddOn>> {
    let from = |start: usize| {
        let mut fields = Fields(registrar);
        fields.bytes(start).map(|_| fields)
    };
    let mut fields = from(from(INDEX_POINTER)?.u32()? as usize)?;
    known("version of the settings", fields.i32()?, &[1])?;
    let entries = fields.list(|fields| {
        known("version of a setting", fields.i32()?, &[1])?;
        let (start, length, owner) = (fields.u32()?, fields.u32()?, fields.u32()?);
        Ok(Entry { bytes: from(start as usize)?.bytes(length as usize)?, owner: owner as usize })
    })?;
    let mut add_ons = fields.list(|fields| Ok(AddOn { name: fields.text()?, channels: vec![] }))?;
    check(fields.0.is_empty(), "its settings do not end where they should")?;
    let mut channel = None;
    for entry in &entries {
        let owner =
            add_ons.get_mut(entry.owner).ok_or_else(|| damaged("a setting has no owner"))?;
        owner.channels.extend(channel);
        channel = entry.channel();
    }
    Ok(add_ons)
}
