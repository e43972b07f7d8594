//! Turns a student's id into the name of a file or folder.

use std::fmt::Write;

/// Most file systems allow 255 bytes, and Windows little more for a whole path.
const MAX_BYTES: usize = 100;

/// A name that is legal and harmless on every system. Distinct ids get distinct names, apart from letter case.
pub(crate) fn file_name(id: &str) -> String {
    let mut name = String::new();
    for (at, letter) in id.char_indices() {
        let is_at_edge = at == 0 || at + letter.len_utf8() == id.len();
        let is_plain = match letter {
            '.' | ' ' | '-' => !is_at_edge,
            '_' | '@' | '+' => true,
            _ => letter.is_alphanumeric() || unicode_normalization::char::is_combining_mark(letter),
        };
        if is_plain && !(at == 0 && is_windows_device(id)) {
            name.push(letter);
        } else {
            for byte in letter.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(name, "%{byte:02X}");
            }
        }
    }
    if name.is_empty() || name.len() > MAX_BYTES {
        name = format!("{}%{:016x}", &name[..name.floor_char_boundary(MAX_BYTES - 17)], fingerprint(id));
    }
    name
}

/// FNV-1a, which unlike the standard library's hash is the same in every release.
pub(crate) fn fingerprint(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn is_windows_device(id: &str) -> bool {
    let stem = id.split('.').next().unwrap_or(id).trim_end().to_ascii_uppercase();
    let is_port = matches!(stem.as_bytes(), [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']);
    is_port || matches!(stem.as_str(), "CON" | "PRN" | "AUX" | "NUL")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_ids_are_kept_and_others_are_escaped() {
        for id in ["student-01", "a.b@example.edu", "Zoë Ng_12", "王小明"] {
            assert_eq!(file_name(id), id);
        }
        let escaped = ["../x", "<b>", "nul.txt", "-rf", "50%", "a."].map(file_name);
        assert_eq!(escaped, ["%2E.%2Fx", "%3Cb%3E", "%6Eul.txt", "%2Drf", "50%25", "a%2E"]);
    }

    #[test]
    fn long_ids_stay_short_and_distinct() {
        let [first, second] = ["1", "2"].map(|end| file_name(&("é".repeat(300) + end)));
        assert!(first.len() <= MAX_BYTES && first != second);
    }
}
