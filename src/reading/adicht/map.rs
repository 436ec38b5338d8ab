//! The stream `Map`: the records, their comments and channels, and where each page of samples is.

use std::collections::HashMap;

use super::fields::{Fields, TAG_BIT, check, damaged, known};
use crate::error::Result;
use crate::require;

const TITLE: &[u8] = b"\x19\0ADInstruments Chart Data\0";
const END_OF_RECORDS: i32 = -1;
const CHANNEL_TAG: u32 = 0x801B_0000;
const INTEGERS_TAG: u32 = 0x8002_0001;
const FLOATS_TAG: u32 = 0x8002_0003;
/// LabChart has 32 channels. This leaves room for a later version.
const MAX_CHANNELS: usize = 256;
/// A page holds 16,000 ticks, and a comment's tick within its page has 16 bits.
const MAX_PAGE_SAMPLES: u32 = 1 << 16;

/// What a document says of its samples.
#[derive(Debug, Default)]
pub struct Map {
    /// The title of each position, also where the input was off.
    pub titles: Vec<String>,
    /// What LabChart shows as blocks.
    pub records: Vec<Record>,
    /// The units that channels refer to.
    pub units: Vec<Units>,
    /// The settings of the inputs that channels refer to, as XML.
    pub setups: Vec<String>,
}

/// An unbroken stretch of recording.
#[derive(Debug, Clone)]
pub struct Record {
    /// When it began, in seconds since 1970 in UTC, or 0 if it was imported.
    pub start_s: f64,
    /// UTC less the local time, or NaN if it was imported.
    pub utc_minus_local_s: f64,
    /// Its comments, in order.
    pub comments: Vec<Comment>,
    /// The channels whose input was on.
    pub channels: Vec<Channel>,
}

/// A comment, whether for one channel or for all.
#[derive(Debug, Clone)]
pub struct Comment {
    /// The seconds from the record's start.
    pub time_s: f64,
    /// What was typed.
    pub text: String,
}

/// One channel of one record.
#[derive(Debug, Clone)]
pub struct Channel {
    /// Its place among the titles.
    pub position: usize,
    /// Its sample rate in Hz.
    pub fs: f64,
    /// How many samples it has.
    pub samples: u64,
    /// Whether they are stored as 32-bit floats, and not as 16-bit integers.
    pub is_float: bool,
    /// Its place in [`Map::units`].
    pub units: usize,
    /// Its place in [`Map::setups`].
    pub setup: Option<usize>,
    pub(super) pages: Vec<Page>,
}

/// What the index says of a page of samples.
#[derive(Debug, Clone)]
pub struct Page {
    pub samples: u32,
    pub lowest: f32,
    pub highest: f32,
    /// Its first byte in the stream of samples.
    pub start: u64,
}

/// How stored numbers become the values that LabChart shows.
#[derive(Debug, Clone)]
pub struct Units {
    /// The input for a stored 1, in `input_unit`.
    pub step: f64,
    /// The input's unit, without a prefix.
    pub input_unit: String,
    /// The code of the prefix with which the input is shown.
    pub input_prefix: i32,
    /// Whether Units Conversion is on. If not, the fields below are leftovers.
    pub is_converted: bool,
    /// The slope of the conversion, from `input_unit` to `unit`.
    pub slope: f64,
    /// Its offset, in `unit`.
    pub offset: f64,
    /// The unit after the conversion, without a prefix.
    pub unit: String,
    /// The code of the prefix with which that unit is shown.
    pub prefix: i32,
    /// The calibration as it was typed: two inputs, and then their two outputs.
    pub points: [String; 4],
}

impl Units {
    fn parse(fields: &mut Fields) -> Result<Self> {
        known("version of the units", (fields.i32()?, fields.i32()?), &[(5, 2)])?;
        let step = fields.f64()?;
        known("offset of an input", fields.f64()?, &[0.0])?;
        check(step.is_normal(), "an input has no scale")?;
        let (_top, _bottom, _decimals) = (fields.f32()?, fields.f32()?, fields.i32()?);
        let (input_prefix, _, input_unit) = (fields.i32()?, fields.i16()?, fields.text()?);
        let (slope, offset) = (fields.f64()?, fields.f64()?);
        let (_decimals, prefix) = (fields.i32()?, fields.i32()?);
        let is_converted = known("flags of a conversion", fields.u32()?, &[0, 0x1_0000])? != 0;
        let is_line = slope.is_normal() && offset.is_finite();
        check(is_line || !is_converted, "a conversion has no scale")?;
        fields.u32()?;
        let unit = fields.text()?;
        let points = [fields.text()?, fields.text()?, fields.text()?, fields.text()?];
        known("end of the units", fields.u8()?, &[0])?;
        Ok(Self {
            step,
            input_unit,
            input_prefix,
            is_converted,
            slope,
            offset,
            unit,
            prefix,
            points,
        })
    }
}

/// A length of time, as a fraction of seconds.
#[derive(Clone, Copy)]
struct Interval {
    seconds: u32,
    per: u32,
}

impl Interval {
    fn parse(fields: &mut Fields) -> Result<Self> {
        let mut positive = || {
            let number = u32::try_from(fields.i64()?).ok().filter(|&number| number > 0);
            number.ok_or_else(|| damaged("a sample rate is impossible"))
        };
        Ok(Self { seconds: positive()?, per: positive()? })
    }

    /// Whether it lasts exactly `count` times as long as `tick`.
    fn is_multiple(self, count: u64, tick: Self) -> bool {
        u128::from(self.seconds) * u128::from(tick.per)
            == u128::from(count) * u128::from(tick.seconds) * u128::from(self.per)
    }
}

/// The kinds of object that are written once, and afterwards referred to by a number.
#[derive(Clone, Copy, PartialEq)]
enum Shared {
    Units,
    Setup,
    Note,
}

struct Parser<'a> {
    fields: Fields<'a>,
    map: Map,
    /// Each shared object's kind, and its place among those of that kind.
    shared: HashMap<u32, (Shared, usize)>,
}

impl Map {
    /// Reads the whole stream. The stream of samples has `sample_bytes`.
    pub(super) fn parse(stream: &[u8], sample_bytes: u64) -> Result<Self> {
        let mut fields = Fields(stream);
        known("mark of the map", fields.u32()?, &[0x5513_AAAA, 0x5514_AAAA, 0x5515_AAAA])?;
        known("kind of map", (fields.i32()?, fields.i64()?), &[(2, 0)])?;
        check(fields.bytes(TITLE.len())? == TITLE, "its map has no title")?;
        let versions = (fields.i16()?, fields.i16()?);
        let (_, version) = known("version of the map", versions, &[(3, 5), (3, 6), (3, 7)])?;
        let _positions = fields.i16()?;
        known("end of the map's header", fields.u8()?, &[0])?;

        let mut parser = Parser { fields, map: Self::default(), shared: HashMap::new() };
        loop {
            let number = parser.fields.i32()?;
            if number == END_OF_RECORDS {
                break;
            }
            let count = parser.map.records.len();
            let is_next = (count..=count + 1).contains(&(number as usize));
            known("number of a block", (is_next, parser.fields.i32()?), &[(true, 0)])?;
            let record = parser.record()?;
            parser.map.records.push(record);
        }

        let Parser { mut fields, mut map, .. } = parser;
        map.titles = fields.list(Fields::text)?;
        let (_, stated_bytes) = (fields.i64()?, fields.u64()?);
        let fits = version == 5 || stated_bytes == sample_bytes - 4;
        check(fits, "its stream of samples has the wrong length")?;
        if version == 7 {
            fields.text()?;
        }
        check(fields.0.is_empty(), "its map does not end where it should")?;
        require!(!map.records.is_empty(), "it holds only settings, and no recording");
        let count = map.titles.len();
        require!(count <= MAX_CHANNELS, "it has {count} channels, and the limit is {MAX_CHANNELS}");
        let mut channels = map.records.iter().flat_map(|record| &record.channels);
        check(channels.all(|channel| channel.position < count), "a channel has no title")?;
        Ok(map)
    }
}

impl Parser<'_> {
    fn record(&mut self) -> Result<Record> {
        let version = known("version of a block", self.fields.i32()?, &[1, 2, 3])?;
        let tick = Interval::parse(&mut self.fields)?;
        let (start_s, utc_minus_local_s) = (self.fields.f64()?, self.fields.f64()?);
        require!(self.fields.array()? == [0; 12], "a block has a trigger delay, or is damaged");
        let (_earlier_pages, ticks) = (self.fields.i32()?, self.fields.u64()?);
        if version > 1 {
            self.fields.text()?;
            self.shared(Shared::Note)?;
            self.fields.u32()?;
        }
        let comments = self.comments(tick, ticks)?;
        let mut channels = Vec::new();
        for position in 0..self.fields.count()? {
            let is_on = known("mark of a channel", self.fields.u8()?, &[0, 1])? == 1;
            if is_on {
                channels.push(self.channel(position, version, tick, ticks)?);
            }
        }
        Ok(Record { start_s, utc_minus_local_s, comments, channels })
    }

    /// Reads the list of a record's pages, which must add up to its `ticks`.
    fn comments(&mut self, tick: Interval, ticks: u64) -> Result<Vec<Comment>> {
        let (fields, mut comments, mut ticks_before) = (&mut self.fields, Vec::new(), 0);
        for _ in 0..fields.count()? {
            known("version of a page", fields.i32()?, &[3])?;
            let (page_ticks, _, _) = (u64::from(fields.u32()?), fields.u32()?, fields.i16()?);
            for _ in 0..fields.i16()? {
                known("version of a comment", (fields.i32()?, fields.i32()?), &[(2, 0)])?;
                let (_number, _channel) = (fields.i32()?, fields.i16()?);
                let in_page = u64::try_from(fields.i16()?).ok().filter(|&at| at <= page_ticks);
                let in_page = in_page.ok_or_else(|| damaged("a comment lies outside its page"))?;
                let at = (ticks_before + in_page) as f64;
                let time_s = at * f64::from(tick.seconds) / f64::from(tick.per);
                comments.push(Comment { time_s, text: fields.text()? });
            }
            ticks_before += page_ticks;
        }
        check(ticks_before == ticks, "a block has the wrong length")?;
        Ok(comments)
    }

    fn channel(
        &mut self,
        position: usize,
        record_version: i32,
        tick: Interval,
        ticks: u64,
    ) -> Result<Channel> {
        let fields = &mut self.fields;
        let version = if record_version < 3 { 2 } else { 3 };
        known("version of a channel", (fields.u32()?, fields.i32()?), &[(CHANNEL_TAG, version)])?;
        check(fields.u32()? as usize == position, "its channels are out of order")?;
        fields.u32()?;
        let tag = known("type of samples", fields.u32()?, &[INTEGERS_TAG, FLOATS_TAG])?;
        let (one, ticks_a_sample, delay) = (fields.i64()?, fields.u64()?, fields.i64()?);
        known("timing of a channel", (one, delay), &[(1, 0)])?;
        let interval = Interval::parse(fields)?;
        check(interval.is_multiple(ticks_a_sample, tick), "a channel's rate is not its block's")?;

        let units = self.shared(Shared::Units)?.ok_or_else(|| damaged("a channel has no units"))?;
        if record_version == 1 {
            self.shared(Shared::Note)?;
        } else {
            known("field after the units", self.fields.i32()?, &[1])?;
        }
        let setup = if version == 3 { self.shared(Shared::Setup)? } else { None };

        let samples = self.fields.u64()?;
        self.fields.bytes(12)?;
        let pages = self.fields.list(|fields| Page::parse(fields, tag))?;
        let in_pages: u64 = pages.iter().map(|page| u64::from(page.samples)).sum();
        let fills_block = samples.saturating_mul(ticks_a_sample).abs_diff(ticks) < ticks_a_sample;
        require!(samples == in_pages && fills_block, "a channel has gaps, or is damaged");
        let fs = f64::from(interval.per) / f64::from(interval.seconds);
        Ok(Channel { position, fs, samples, is_float: tag == FLOATS_TAG, units, setup, pages })
    }

    /// Reads an object, or the number of an earlier one, and gives its place among its `kind`.
    fn shared(&mut self, kind: Shared) -> Result<Option<usize>> {
        let number = self.fields.u32()?;
        if number == 0 {
            return Ok(None);
        }
        if number & TAG_BIT != 0 {
            let place = self.object(kind)?;
            let earlier = self.shared.insert(number & !TAG_BIT, (kind, place));
            check(earlier.is_none(), "an object is defined twice")?;
        }
        match self.shared.get(&(number & !TAG_BIT)) {
            Some(&(found, place)) if found == kind => Ok(Some(place)),
            _ => Err(damaged("it refers to an object that is missing")),
        }
    }

    fn object(&mut self, kind: Shared) -> Result<usize> {
        let Self { fields, map, .. } = self;
        match kind {
            Shared::Units => {
                map.units.push(Units::parse(fields)?);
                Ok(map.units.len() - 1)
            }
            Shared::Setup => {
                known("version of an input's settings", fields.i32()?, &[2])?;
                let (_, xml) = (fields.text()?, fields.text()?);
                map.setups.push(xml);
                Ok(map.setups.len() - 1)
            }
            Shared::Note => {
                known("version of a note", fields.i32()?, &[1])?;
                fields.text().map(|_| 0)
            }
        }
    }
}

impl Page {
    fn parse(fields: &mut Fields, channel_tag: u32) -> Result<Self> {
        known("type of a page", (fields.u32()?, fields.i64()?), &[(channel_tag, 0)])?;
        let samples = fields.u32()?;
        check(samples <= MAX_PAGE_SAMPLES, "a page has too many samples")?;
        known("field after a page's length", fields.i32()?, &[0])?;
        Ok(Self { samples, lowest: fields.f32()?, highest: fields.f32()?, start: fields.u64()? })
    }
}
