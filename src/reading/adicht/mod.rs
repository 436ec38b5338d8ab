//! The documents of LabChart for Windows (`.adicht`).
//!
//! ADInstruments does not publish the format. Whatever differs from a layout that was seen in a
//! real file is refused, and nothing is ever searched for. Everything is little-endian.

mod add_ons;
mod container;
mod fields;
mod map;
mod pages;

use std::io::{Read, Seek};

pub use add_ons::AddOn;
use container::{Container, Stream};
pub use map::{Channel, Comment, Map, Record, Units};
pub use pages::decode;

use crate::error::{Error, Result};
use crate::require;

/// The first bytes of the stream of samples.
const SAMPLES_SIGNATURE: [u8; 4] = [0x55, 0x55, 0x03, 0xAA];
/// The bytes of a stream that is read whole. The map of a file of 2 GiB has about 5 million.
const MAX_INDEX_BYTES: u64 = 1 << 26;

/// All that a document says, but for its samples.
pub struct Document {
    /// Its records and channels.
    pub map: Map,
    /// The add-ons that have settings in it.
    pub add_ons: Vec<AddOn>,
    samples: Stream,
    /// Where each page begins in `samples`, in rising order.
    page_starts: Vec<u64>,
}

impl Document {
    /// Reads and checks a document's index.
    pub fn open(file: &mut (impl Read + Seek)) -> Result<Self> {
        let container = Container::open(file)?;
        let root = container.list(file, &container.root)?;
        let (Some(map), Some(samples)) = (root.get("map"), root.get("blocks_0")) else {
            return Err(Error::Invalid("it holds only settings, and no recording".to_owned()));
        };
        let is_split = root.contains_key("blocks_1");
        let has_second_map = root.get("incmap").is_some_and(|entry| entry.length > 0);
        require!(!is_split && !has_second_map, "it keeps its samples in an unknown way");

        let samples = container.stream(samples)?;
        let mut signature = Vec::new();
        samples.append_to(file, 0, SAMPLES_SIGNATURE.len(), &mut signature)?;
        require!(signature == SAMPLES_SIGNATURE, "its stream of samples is of an unknown kind");
        let map = Map::parse(&container.contents(file, map)?, samples.length)?;

        let mut add_ons = Vec::new();
        if let Some(settings) = root.get("settings") {
            let settings = container.list(file, settings)?;
            let registrar = settings.get("settingsregistrar");
            let registrar = registrar.ok_or_else(|| fields::damaged("its settings are missing"))?;
            add_ons = add_ons::parse(&container.contents(file, registrar)?)?;
        }

        let channels = map.records.iter().flat_map(|record| &record.channels);
        let pages = channels.flat_map(|channel| &channel.pages);
        let mut page_starts: Vec<u64> = pages.map(|page| page.start).collect();
        page_starts.sort_unstable();
        if !page_starts.is_sorted_by(|a, b| a < b) {
            return Err(fields::damaged("two pages are in one place"));
        }
        Ok(Self { map, add_ons, samples, page_starts })
    }

    /// The pages of one of its channels, still compressed, in the form that [`decode`] takes.
    ///
    /// Pages may not overlap, so those of all channels together are hardly larger than the file.
    pub fn pack(&self, file: &mut (impl Read + Seek), channel: &Channel) -> Result<Vec<u8>> {
        let end_of = |start: u64| {
            let next = self.page_starts.partition_point(|&other| other <= start);
            let end = self.page_starts.get(next).copied().unwrap_or(u64::MAX);
            end.min(self.samples.length)
        };
        let room = |start: u64| end_of(start).saturating_sub(start) + pages::INDEX_BYTES;
        let bytes: u64 = channel.pages.iter().map(|page| room(page.start)).sum();
        let mut packed = Vec::with_capacity(bytes as usize);
        for page in &channel.pages {
            pages::pack(file, &self.samples, page, end_of(page.start), &mut packed)?;
        }
        Ok(packed)
    }
}
