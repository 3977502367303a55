//! The blocks of a GIF file.

use super::Headers;

pub(super) fn read(mut rest: &[u8], headers: &mut Headers) -> Option<()> {
    const EXTENSION: u8 = b'!';
    const IMAGE: u8 = b',';
    headers.has_palette = true;
    let screen = rest.split_off(..13)?;
    rest.split_off(..palette_length(screen[10]))?;
    loop {
        match *rest.split_off_first()? {
            EXTENSION => {}
            IMAGE => {
                let descriptor = rest.split_off(..9)?;
                rest.split_off(..palette_length(descriptor[8]))?;
                headers.frames = headers.frames.saturating_add(1);
            }
            _ => return Some(()),
        }
        // Both go on with one byte, and then with pieces that each start with their length.
        rest.split_off_first()?;
        while let length @ 1.. = *rest.split_off_first()? {
            rest.split_off(..usize::from(length))?;
        }
    }
}

fn palette_length(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) }
}
