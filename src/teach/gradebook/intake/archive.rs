//! Reads a zip in memory, under caps. Nothing is ever unpacked to disk.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Seek, SeekFrom};

use zip::ZipArchive;

use super::{Body, MAX_FOLDER_DEPTH, Upload, damaged, is_clutter, is_zip, read_head, read_text, too_large};

const MEGABYTE: u64 = 1 << 20;
/// A download may expand to this many times its size, within the two bounds below.
const MAX_EXPANSION: u64 = 100;
const MIN_ALLOWANCE_BYTES: u64 = 64 * MEGABYTE;
const MAX_ALLOWANCE_BYTES: u64 = 512 * MEGABYTE;
const MAX_ENTRIES: usize = 200_000;
/// What a student's own zip inside a download may expand to, with all the zips inside it.
const INNER_ALLOWANCE: u64 = 16 * MEGABYTE;
/// The inner zips of a download have an allowance apart, so that one of them cannot get the download refused.
const ALL_INNER_ALLOWANCE: u64 = 256 * MEGABYTE;
const MAX_ZIP_DEPTH: usize = 3;
/// Each entry is charged this much, so that a great many empty files are refused too.
const ENTRY_COST: u64 = 256;

pub(super) fn unpack(mut source: impl Read + Seek, max_bytes: usize) -> Body {
    let size = source.seek(SeekFrom::End(0)).unwrap_or(0);
    let mut allowance = size.saturating_mul(MAX_EXPANSION).clamp(MIN_ALLOWANCE_BYTES, MAX_ALLOWANCE_BYTES);
    Unpacker { max_bytes, inner_allowance: ALL_INNER_ALLOWANCE }.unpack(source, 1, &mut allowance)
}

struct Unpacker {
    max_bytes: usize,
    inner_allowance: u64,
}

impl Unpacker {
    fn unpack(&mut self, source: impl Read + Seek, depth: usize, allowance: &mut u64) -> Body {
        self.entries(source, depth, allowance).map_or_else(|cause| Body::File(Err(cause)), Body::Zip)
    }

    fn entries(&mut self, source: impl Read + Seek, depth: usize, allowance: &mut u64) -> Result<Vec<Upload>, String> {
        let mut archive = ZipArchive::new(source).map_err(|_| "it is a damaged or incomplete zip")?;
        if archive.len() > MAX_ENTRIES {
            return Err(format!("it is a zip of more than the limit of {MAX_ENTRIES} files"));
        }
        let refusal = format!("it is a zip that expands to more than its limit of {} MB", allowance.div_ceil(MEGABYTE));
        let mut root = Folder::default();
        if archive.has_duplicate_names() {
            root.skip("(repeated names)", "some files in the zip have the same name, and only one of each was read");
        }
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index).map_err(damaged)?;
            // Many tools write UTF-8 names without setting the flag that says so.
            let path = match std::str::from_utf8(entry.name_raw()) {
                Ok(path) => path.replace('\\', "/"),
                Err(_) => entry.name().map_err(damaged)?.replace('\\', "/"),
            };
            let parts: Vec<&str> = path.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
            let Some((name, folders)) = parts.split_last() else { continue };
            let mut cost = ENTRY_COST * parts.len() as u64;
            if parts.contains(&"..") || path.starts_with('/') || path.get(1..3) == Some(":/") {
                root.skip(&path, "its path leads out of the zip, so it was skipped");
            } else if parts.len() > MAX_FOLDER_DEPTH {
                root.skip(name, "it lies too many folders deep, so it was skipped");
            } else if parts.iter().any(|part| is_clutter(part)) {
                continue;
            } else if path.ends_with('/') {
                root.descend(&parts);
            } else {
                let body = if entry.is_symlink() {
                    Body::File(Err("it is a link to another file".into()))
                } else if entry.encrypted() {
                    Body::File(Err("it is protected by a password".into()))
                } else {
                    let size = entry.size();
                    let read = archive.by_index(index).map_err(damaged).and_then(|file| {
                        // The declared size may be a lie, so the cost is what was really read.
                        let mut file = file.take(u64::MAX);
                        let body = self.file(name, &mut file, size, depth, allowance);
                        if depth > 1 || !matches!(body, Ok(Body::Zip(_))) {
                            cost += u64::MAX - file.limit();
                        }
                        body
                    });
                    read.unwrap_or_else(|cause| Body::File(Err(cause)))
                };
                root.descend(folders).files.push(Upload::new(name, body));
            }
            let Some(left) = allowance.checked_sub(cost) else {
                *allowance = 0;
                return Err(refusal);
            };
            *allowance = left;
        }
        Ok(root.into_uploads())
    }

    fn file(
        &mut self,
        name: &str,
        file: &mut dyn Read,
        size: u64,
        depth: usize,
        allowance: &mut u64,
    ) -> Result<Body, String> {
        let mut bytes = read_head(&mut &mut *file)?;
        if !is_zip(name, &bytes) {
            if size > self.max_bytes as u64 {
                // The head alone may show a better cause, such as that it is a photo.
                return read_text(name, bytes, std::io::empty(), self.max_bytes).and(Err(too_large(self.max_bytes)));
            }
            return Ok(Body::File(read_text(name, bytes, file, self.max_bytes)));
        }
        if depth >= MAX_ZIP_DEPTH {
            return Err(format!("it is a zip inside {depth} others"));
        }
        if size > INNER_ALLOWANCE {
            return Err(format!("it is a zip inside a zip, and larger than {} MB", INNER_ALLOWANCE / MEGABYTE));
        }
        file.take(size).read_to_end(&mut bytes).map_err(damaged)?;
        if depth > 1 {
            return Ok(self.unpack(Cursor::new(bytes), depth + 1, allowance));
        }
        let granted = INNER_ALLOWANCE.min(self.inner_allowance);
        let mut left = granted;
        let body = self.unpack(Cursor::new(bytes), depth + 1, &mut left);
        self.inner_allowance -= granted - left;
        Ok(body)
    }
}

#[derive(Default)]
struct Folder {
    folders: BTreeMap<String, Folder>,
    files: Vec<Upload>,
}

impl Folder {
    fn descend(&mut self, path: &[&str]) -> &mut Folder {
        path.iter().fold(self, |folder, name| folder.folders.entry(name.to_string()).or_default())
    }

    fn skip(&mut self, name: &str, cause: &str) {
        self.files.push(Upload::new(name, Body::Skipped(cause.into())));
    }

    fn into_uploads(self) -> Vec<Upload> {
        let mut uploads = self.files;
        uploads.extend(self.folders.into_iter().map(|(name, folder)| Upload::folder(&name, folder.into_uploads())));
        uploads.sort_by(|left, right| left.name.cmp(&right.name));
        uploads
    }
}
