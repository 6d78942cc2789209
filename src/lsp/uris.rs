//! URIs and paths. A client knows its documents by their URIs' exact text, and clients differ in
//! what they escape, so a URI is kept as a string: `lsp_types::Uri` refuses some that they send.

use super::documents::Disk;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

/// Where the path starts, if `uri` names a file.
fn path_start(uri: &str) -> Option<usize> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let from_host = rest.strip_prefix("//").unwrap_or(rest);
    Some(uri.len() - from_host.len() + from_host.find('/')?)
}

/// A file has no query and no fragment, so a bare `?` or `#` is part of its name.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    Some(OsString::from_vec(percent_decode_str(&uri[path_start(uri)?..]).collect()).into())
}

/// The URI of each directory that `uri` passes through, with its last `/`.
fn directories_of(uri: &str) -> impl Iterator<Item = &str> {
    let start = path_start(uri).unwrap_or(uri.len());
    uri[start..].match_indices('/').map(move |(slash, _)| &uri[..=start + slash])
}

/// The URI of `directory`, with a last `/`. It starts as one of the client's `known` URIs does, as
/// far as any leads to the same place, whether through links or not.
pub fn of_directory<'a>(
    directory: &Path,
    known: impl Iterator<Item = &'a str>,
    disk: &dyn Disk,
) -> String {
    let target = disk.resolve(directory);
    let starts = known.flat_map(directories_of).chain(["file:///"]).filter_map(|start| {
        Some((start, target.strip_prefix(disk.resolve(&path_of(start)?)).ok()?))
    });
    let nearest = starts.min_by_key(|(_, rest)| rest.iter().count());
    let (start, rest) = nearest.unwrap_or(("file:///", &target));
    rest.iter().fold(start.to_owned(), |uri, name| format!("{uri}{}/", escape(name.as_ref())))
}

pub fn escape(name: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    percent_encode(name.as_os_str().as_encoded_bytes(), ESCAPED).to_string()
}
