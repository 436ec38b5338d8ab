//! The small file system inside a document: folders and streams, in chains of clusters.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};

use super::MAX_INDEX_BYTES;
use super::fields::{Fields, check, damaged, known, utf16};
use crate::error::{Error, Result};
use crate::require;

const SIGNATURE: &str = "ADInstruments Compound File";
/// The signature has these bytes to itself.
const SIGNATURE_BYTES: usize = 0x80;
const HEADER_BYTES: u64 = 512;
/// The number of the cluster that follows the header.
const FIRST_CLUSTER: u64 = 2;
/// ADInstruments' library; a document converted on a Mac; LabChart 7.3 and 8.0; LabChart 8.1.
const VERSIONS: [i32; 4] = [22, 26, 27, 29];
const CUT_SHORT: &str = "it is truncated, or LabChart has not finished saving it";

/// A stream or a folder, as its folder lists it.
pub struct Entry {
    pub length: u64,
    first_cluster: u64,
    last_cluster: u64,
    is_folder: bool,
}

impl Entry {
    /// The entry, with its name in lower case.
    fn parse(fields: &mut Fields) -> Result<(String, Self)> {
        let name = utf16(fields.bytes(72)?).to_lowercase();
        let (first_cluster, length, last_cluster) = (fields.u64()?, fields.u64()?, fields.u64()?);
        fields.bytes(44)?;
        let is_folder = fields.i32()? == 1;
        fields.bytes(16)?;
        Ok((name, Self { length, first_cluster, last_cluster, is_folder }))
    }
}

/// The cluster after and the cluster before each one, in its stream.
struct Link {
    next: u32,
    previous: u32,
}

pub struct Container {
    pub root: Entry,
    cluster_bytes: u64,
    file_bytes: u64,
    links: Vec<Link>,
}

impl Container {
    pub fn open(file: &mut (impl Read + Seek)) -> Result<Self> {
        let file_bytes = file.seek(SeekFrom::End(0)).map_err(unreadable)?;
        let mut header = Vec::new();
        append(file, 0, HEADER_BYTES.min(file_bytes), &mut header)?;
        let signature = utf16(&header[..header.len().min(SIGNATURE_BYTES)]);
        require!(signature.starts_with(SIGNATURE), "it is not a document of LabChart for Windows");
        require!(file_bytes >= HEADER_BYTES, "{CUT_SHORT}");

        let mut fields = Fields(&header[SIGNATURE_BYTES..]);
        let (version, header_bytes) = (fields.i32()?, fields.u32()?);
        fields.bytes(16)?;
        let (cluster_bits, link_count) = (fields.u32()?, fields.u32()?);
        require!(fields.u32()? == 0, "it is a file of LabChart Lightning, which cannot be read");
        known("version of the container", version, &VERSIONS)?;
        known("size of the header", header_bytes.into(), &[HEADER_BYTES])?;
        check((9..=20).contains(&cluster_bits), "its clusters have an impossible size")?;
        check(fields.u32()? == link_count.wrapping_neg(), "its header fails its check")?;
        fields.u32()?;
        let links_cluster = fields.u64()?;
        fields.u32()?;
        let (_, root) = Entry::parse(&mut fields)?;

        let cluster_bytes = 1 << cluster_bits;
        let mut container = Self { root, cluster_bytes, file_bytes, links: Vec::new() };
        let (start, length) = (container.start_of(links_cluster)?, 8 * u64::from(link_count));
        require!(start + length <= file_bytes, "{CUT_SHORT}");
        let mut table = Vec::new();
        append(file, start, length, &mut table)?;
        let mut fields = Fields(&table);
        let links =
            (0..link_count).map(|_| Ok(Link { next: fields.u32()?, previous: fields.u32()? }));
        container.links = links.collect::<Result<_>>()?;
        Ok(container)
    }

    /// A folder's entries, by their names in lower case.
    pub fn list(
        &self,
        file: &mut (impl Read + Seek),
        folder: &Entry,
    ) -> Result<HashMap<String, Entry>> {
        check(folder.is_folder, "a folder is missing")?;
        if folder.length == 0 {
            return Ok(HashMap::new());
        }
        Ok(Fields(&self.contents(file, folder)?).list(Entry::parse)?.into_iter().collect())
    }

    /// All of a stream that is not the samples.
    pub fn contents(&self, file: &mut (impl Read + Seek), entry: &Entry) -> Result<Vec<u8>> {
        let stream = self.stream(entry)?;
        require!(
            entry.length <= MAX_INDEX_BYTES,
            "its index has {} bytes, and the limit is {MAX_INDEX_BYTES}",
            entry.length
        );
        let mut contents = Vec::new();
        stream.append_to(file, 0, entry.length as usize, &mut contents)?;
        Ok(contents)
    }

    /// Follows a stream's links, since its clusters are seldom all in a row.
    pub fn stream(&self, entry: &Entry) -> Result<Stream> {
        const BROKEN: &str = "a chain of clusters is broken";
        require!(entry.length <= self.file_bytes, "{CUT_SHORT}");
        let mut extents: Vec<Extent> = Vec::new();
        let (mut cluster, mut previous) = (entry.first_cluster, None);
        for in_stream in (0..entry.length).step_by(self.cluster_bytes as usize) {
            let link = self.links.get(cluster as usize).ok_or_else(|| damaged(BROKEN))?;
            if let Some(previous) = previous {
                // Each cluster has one before it, so a circle would have to pass the first again.
                let is_circle = cluster == entry.first_cluster;
                check(u64::from(link.previous) == previous && !is_circle, BROKEN)?;
            }
            if previous.map(|previous| previous + 1) != Some(cluster) {
                extents.push(Extent { in_stream, in_file: self.start_of(cluster)? });
            }
            (cluster, previous) = (link.next.into(), Some(cluster));
        }
        check(previous.is_none_or(|last| last == entry.last_cluster), BROKEN)?;
        Ok(Stream { length: entry.length, extents })
    }

    fn start_of(&self, cluster: u64) -> Result<u64> {
        check(cluster >= FIRST_CLUSTER, "a cluster lies in the header")?;
        let offset = (cluster - FIRST_CLUSTER).saturating_mul(self.cluster_bytes);
        require!(offset < self.file_bytes, "{CUT_SHORT}");
        Ok(HEADER_BYTES + offset)
    }
}

/// Where a row of neighbouring clusters begins.
struct Extent {
    in_stream: u64,
    in_file: u64,
}

/// Where the bytes of a stream lie in the file.
pub struct Stream {
    pub length: u64,
    extents: Vec<Extent>,
}

impl Stream {
    /// Adds `count` bytes of the stream, from `start`, to the end of `bytes`.
    pub fn append_to(
        &self,
        file: &mut (impl Read + Seek),
        start: u64,
        count: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let (mut at, end) = (start, start.saturating_add(count as u64));
        check(end <= self.length, "its index points past the end of a stream")?;
        while at < end {
            let next = self.extents.partition_point(|extent| extent.in_stream <= at);
            let stop = self.extents.get(next).map_or(end, |extent| extent.in_stream.min(end));
            let extent = &self.extents[next - 1];
            append(file, extent.in_file + (at - extent.in_stream), stop - at, bytes)?;
            at = stop;
        }
        Ok(())
    }
}

fn append(file: &mut (impl Read + Seek), start: u64, count: u64, to: &mut Vec<u8>) -> Result<()> {
    let filled = to.len();
    to.resize(filled + count as usize, 0);
    file.seek(SeekFrom::Start(start)).map_err(unreadable)?;
    file.read_exact(&mut to[filled..]).map_err(unreadable)
}

fn unreadable(error: io::Error) -> Error {
    let is_short = error.kind() == io::ErrorKind::UnexpectedEof;
    Error::Invalid(if is_short { CUT_SHORT.to_owned() } else { error.to_string() })
}
