//! Tells before the upload whether a program will start on Ubuntu 22.04 for x86-64.

use crate::base::error::{Error, Result};

const LOADER: &[u8] = b"/lib64/ld-linux-x86-64.so.2\0";
/// Ubuntu 22.04 has glibc 2.35.
const NEWEST_GLIBC_MINOR: u32 = 35;
const MACHINE_X86_64: usize = 62;
const SEGMENT_INTERPRETER: usize = 3;

pub(crate) fn check_binary(name: &str, bytes: &[u8]) -> Result<()> {
    let Some(cause) = obstacle(bytes) else { return Ok(()) };
    Err(Error::input(format!("{name} will not run on the service's Ubuntu 22.04, as {cause}")).with_hint(
        "give a static build with --binary (docs/autograders.md shows how to make one), or a repository with --git; \
         if your image is another, add --any-binary",
    ))
}

fn obstacle(bytes: &[u8]) -> Option<String> {
    if !bytes.starts_with(b"\x7fELF") {
        return Some("it is not a Linux program".into());
    }
    if bytes.get(4..6) != Some(&[2, 1]) || number(bytes, 18, 2) != Some(MACHINE_X86_64) {
        return Some("it is not built for x86-64".into());
    }
    // A static program has no loader, and needs nothing of the system.
    if loader(bytes)? != LOADER {
        return Some("it needs a loader that Ubuntu does not have".into());
    }
    let versions = bytes.split(|&byte| byte == 0).filter_map(|text| text.strip_prefix(b"GLIBC_2."));
    let newest =
        versions.filter_map(|rest| std::str::from_utf8(rest).ok()?.split('.').next()?.parse::<u32>().ok()).max()?;
    (newest > NEWEST_GLIBC_MINOR).then(|| format!("it needs glibc 2.{newest}"))
}

/// The offsets are those of the 64-bit ELF header and program header.
fn loader(bytes: &[u8]) -> Option<&[u8]> {
    let (table, size, count) = (number(bytes, 32, 8)?, number(bytes, 54, 2)?, number(bytes, 56, 2)?);
    let mut segments = (0..count).filter_map(|index| bytes.get(table..)?.get(index * size..));
    let segment = segments.find(|segment| number(segment, 0, 4) == Some(SEGMENT_INTERPRETER))?;
    bytes.get(number(segment, 8, 8)?..)?.get(..number(segment, 32, 8)?)
}

fn number(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    bytes.get(at..at + length)?.iter().rev().fold(0u64, |number, &byte| number << 8 | u64::from(byte)).try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn program(machine: u8, loader: Option<&[u8]>, strings: &str) -> Vec<u8> {
        let mut bytes = vec![0; 120];
        bytes[..6].copy_from_slice(b"\x7fELF\x02\x01");
        (bytes[18], bytes[32], bytes[54], bytes[56]) = (machine, 64, 56, 1);
        if let Some(loader) = loader {
            (bytes[64], bytes[72], bytes[96]) = (3, 120, loader.len() as u8);
            bytes.extend(loader);
        }
        [&bytes, strings.as_bytes()].concat()
    }

    #[test]
    fn only_a_program_that_starts_there_is_taken() {
        for (bytes, expected) in [
            (program(62, None, "GLIBC_2.39\0"), None),
            (program(62, Some(LOADER), "GLIBC_2.2.5\0GLIBC_2.35\0"), None),
            (program(62, Some(LOADER), "GLIBC_2.39\0GLIBC_2.4\0"), Some("it needs glibc 2.39")),
            (program(62, Some(b"/lib/ld-musl-x86_64.so.1\0"), ""), Some("it needs a loader that Ubuntu does not have")),
            (program(183, None, ""), Some("it is not built for x86-64")),
            (b"\xcf\xfa\xed\xfe".to_vec(), Some("it is not a Linux program")),
        ] {
            assert_eq!(obstacle(&bytes).as_deref(), expected);
        }
    }
}
