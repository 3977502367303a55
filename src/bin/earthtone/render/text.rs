//! Text from users' files, made safe to show.

use std::fmt::Write;
use std::path::Path;

use earthtone::Rect;

/// Spells out the characters that would move a terminal's cursor or reorder what follows them.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// As [`printable`], with `\xNN` for each byte that is not UTF-8.
pub(crate) fn printable_path(path: &Path) -> String {
    let mut shown = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        shown += &printable(chunk.valid());
        chunk.invalid().iter().for_each(|byte| _ = write!(shown, "\\x{byte:02x}"));
    }
    shown
}

/// "1 image", "2 images".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "0:07", "12:05", "1:02:03".
pub(crate) fn clock(time: std::time::Duration) -> String {
    match [time.as_secs() / 3600, time.as_secs() / 60 % 60, time.as_secs() % 60] {
        [0, minutes, seconds] => format!("{minutes}:{seconds:02}"),
        [hours, minutes, seconds] => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// "812 B", "34 kB", "5.2 MB".
pub(crate) fn file_size(bytes: u64) -> String {
    let (mut size, mut unit) = (bytes as f64, "B");
    for larger in ["kB", "MB", "GB", "TB"] {
        if size >= 999.5 {
            (size, unit) = (size / 1000.0, larger);
        }
    }
    format!("{size:.*} {unit}", usize::from(size < 9.95 && unit != "B"))
}

pub(crate) fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// In the form that `--region` takes.
pub(crate) fn rect_text(Rect { x, y, width, height }: Rect) -> String {
    format!("{x},{y},{width},{height}")
}

/// Fits `text` into `room` by cutting out its middle: names differ most at their ends.
pub(super) fn shortened(text: &str, room: f32, width: impl Fn(char) -> f32) -> String {
    if text.chars().map(&width).sum::<f32>() <= room {
        return text.into();
    }
    let fitting = |chars: &mut dyn Iterator<Item = char>| -> usize {
        let mut left = (room - width('…')) / 2.0;
        let fits = |&c: &char| {
            left -= width(c);
            left >= 0.0
        };
        chars.take_while(fits).map(char::len_utf8).sum()
    };
    format!(
        "{}…{}",
        &text[..fitting(&mut text.chars())],
        &text[text.len() - fitting(&mut text.chars().rev())..]
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_keep_two_or_three_digits() {
        assert_eq!(
            [7, 999, 1000, 34_400, 999_700].map(file_size),
            ["7 B", "999 B", "1.0 kB", "34 kB", "1.0 MB"]
        );
    }

    #[test]
    fn long_names_keep_both_ends() {
        let cut = [14.0, 9.0, 0.0].map(|room| shortened("été-à-nice.jpg", room, |_| 1.0));
        assert_eq!(cut, ["été-à-nice.jpg", "été-….jpg", "…"]);
    }
}
