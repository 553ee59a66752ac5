//! Turns the enums in an error's reason into their names.

use rustc_hash::FxHashMap;
use work_queue::Lazy;

/// By four hexadecimal digits. Stored as text, the table needs no relocations and stays on disk until it is used.
static NAMES: Lazy<FxHashMap<&str, &str>> =
    Lazy::new(|| include_str!("enum_names.txt").lines().filter_map(|line| line.split_once(' ')).collect());

pub(super) fn spell_out(reason: &str) -> String {
    let is_separator = |letter: char| !letter.is_ascii_alphanumeric();
    let mut text = String::new();
    for piece in reason.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        match word.strip_prefix("0x").and_then(|digits| NAMES.get(digits)) {
            Some(name) => text.extend(["GL_", name, &piece[word.len()..]]),
            None => text.push_str(piece),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_values_of_four_digits_become_names() {
        assert_eq!(spell_out("(0x8d57), 0x93a1 or 0x0004"), "(GL_MAX_SAMPLES), GL_BGRA8_EXT or GL_TRIANGLES");
        let plain = "0x0000, 0x1234, 0x00008d57, é and 640x8000";
        assert_eq!(spell_out(plain), plain);
    }
}
