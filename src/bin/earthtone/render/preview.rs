//! A gallery as escape codes for a terminal. The terminal is never asked anything, so nothing waits for it.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::{RgbaImage, imageops};

use super::encode::{encode_jpeg, encode_png};
use super::gallery::{Gallery, Thumbnail, Thumbnailer, Tile};
use super::sheet::sheet;
use super::text::shortened;

/// The most tiles in a preview. More would scroll the listing far away.
const PREVIEW_TILES: usize = 36;

/// A thumbnail's frame, in half blocks: a character holds one above another.
const FRAME: (u32, u32) = (24, 18);
const PITCH: usize = FRAME.0 as usize + 2;

/// The most base64 that kitty takes in one escape code.
const KITTY_CHUNK: usize = 4096;

/// iTerm2 drops a longer escape code. Other terminals with its protocol cannot take a picture in parts.
const ITERM_LIMIT: usize = 1 << 20;
const ITERM_QUALITY: u8 = 85;

/// How a terminal shows pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Graphics {
    /// As coloured characters, which every terminal with 24-bit colour can.
    HalfBlocks,
    Kitty,
    Iterm,
}

/// For a terminal that is `width` characters wide.
pub(crate) fn preview(
    gallery: &Gallery,
    graphics: Graphics,
    width: usize,
    thumbnailer: Thumbnailer,
) -> String {
    let sheet = || sheet(gallery, PREVIEW_TILES, thumbnailer);
    match graphics {
        Graphics::HalfBlocks => half_blocks(gallery, width, thumbnailer),
        Graphics::Kitty => kitty(&encode_png(&sheet()), width),
        Graphics::Iterm => iterm(sheet()),
    }
}

/// A picture that is too large as a PNG goes as a JPEG, and smaller if need be.
fn iterm(mut picture: RgbaImage) -> String {
    let code = |file: Vec<u8>| {
        format!("\x1b]1337;File=inline=1;size={}:{}\x07\n", file.len(), BASE64_STANDARD.encode(&file))
    };
    let mut shown = code(encode_png(&picture));
    if shown.len() > ITERM_LIMIT {
        shown = code(encode_jpeg(&picture, ITERM_QUALITY));
    }
    while shown.len() > ITERM_LIMIT {
        let [width, height] = [picture.width(), picture.height()].map(|length| (length * 3).div_ceil(4));
        picture = imageops::thumbnail(&picture, width, height);
        shown = code(encode_jpeg(&picture, ITERM_QUALITY));
    }
    shown
}

fn kitty(png: &[u8], width: usize) -> String {
    let (encoded, mut codes) = (BASE64_STANDARD.encode(png), String::new());
    for start in (0..encoded.len()).step_by(KITTY_CHUNK) {
        let end = encoded.len().min(start + KITTY_CHUNK);
        let keys = if start == 0 { format!("a=T,f=100,c={width},") } else { String::new() };
        // `q=2` forbids an answer, which would land in the shell's input.
        _ = write!(
            codes,
            "\x1b_G{keys}q=2,m={};{}\x1b\\",
            u8::from(end < encoded.len()),
            &encoded[start..end]
        );
    }
    codes + "\n"
}

fn half_blocks(gallery: &Gallery, width: usize, thumbnailer: Thumbnailer) -> String {
    let columns = ((width + 2) / PITCH).clamp(1, PREVIEW_TILES);
    let (excerpt, mut text) = (gallery.excerpt(PREVIEW_TILES, columns), String::new());
    for (shown, cells) in excerpt.sections.iter().zip(excerpt.thumbnails(FRAME, thumbnailer, cell)) {
        _ = writeln!(text, "\n\x1b[1m{}\x1b[0m  \x1b[2m{}\x1b[0m", shown.section.title, shown.note());
        for row in cells.chunks(columns) {
            let height = row.iter().map(Vec::len).max().unwrap_or(0);
            // Cells stand on one line, and each moves the cursor itself: how wide a name shows is not known.
            for from_bottom in (1..=height).rev() {
                for (column, lines) in row.iter().enumerate().filter(|(_, lines)| lines.len() >= from_bottom)
                {
                    _ = write!(
                        text,
                        "\x1b[{}G{}\x1b[0m",
                        column * PITCH + 1,
                        lines[lines.len() - from_bottom]
                    );
                }
                text.push('\n');
            }
        }
    }
    text + &excerpt.omission.map_or_else(String::new, |omission| format!("\x1b[2m{omission}\x1b[0m\n"))
}

/// The lines of a thumbnail and its label.
fn cell(tile: &Tile, thumbnail: Thumbnail) -> Vec<String> {
    // From U+1100 on, characters may be two columns wide.
    let columns = |c: char| if c < '\u{1100}' || c == '…' { 1.0 } else { 2.0 };
    let short = |text: &str| shortened(text, FRAME.0 as f32, columns);
    let mut lines = match thumbnail {
        Ok(pixels) => (0..pixels.height()).step_by(2).map(|y| two_rows(&pixels, y)).collect(),
        Err(why) => vec![format!("\x1b[2m({why})")],
    };
    lines.extend([short(tile.folder_and_name().1), format!("\x1b[2m{}", short(&tile.caption))]);
    lines
}

fn two_rows(pixels: &RgbaImage, y: u32) -> String {
    let mut line = String::new();
    for x in 0..pixels.width() {
        let layers = [(38, y), (48, y + 1)]
            .into_iter()
            .filter_map(|(layer, y)| Some((layer, pixels.get_pixel_checked(x, y)?.0)));
        layers.for_each(|(layer, [r, g, b, _])| _ = write!(line, "\x1b[{layer};2;{r};{g};{b}m"));
        line.push('▀');
    }
    line
}

#[cfg(test)]
mod tests {
    use super::super::gallery::{Section, TileSource};
    use super::*;

    fn shown(graphics: Graphics) -> String {
        let tiles = vec![
            Tile::of(TileSource::Palette(vec![([200, 10, 20], 1.0)]), "red".into(), String::new()),
            Tile::of(TileSource::File("no such file.jpg".into()), "gone.jpg".into(), String::new()),
        ];
        let gallery =
            Gallery { sections: vec![Section { tiles, ..Section::default() }], ..Gallery::default() };
        preview(
            &gallery,
            graphics,
            80,
            Thumbnailer { limits: earthtone::Limits::default(), progress: &|_, _| () },
        )
    }

    #[test]
    fn half_blocks_show_the_colours_and_what_is_missing() {
        let text = shown(Graphics::HalfBlocks);
        assert_eq!(text.matches("\x1b[38;2;200;10;20m\x1b[48;2;200;10;20m▀").count(), 24 * 9);
        assert!(text.contains("(missing)") && text.contains("\x1b[27Ggone.jpg"));
    }

    #[test]
    fn a_busy_picture_fits_what_iterm_takes() {
        let mut rng = fastrand::Rng::with_seed(1);
        let code =
            iterm(RgbaImage::from_fn(1500, 1000, |_, _| [rng.u8(..), rng.u8(..), rng.u8(..), 255].into()));
        let file =
            BASE64_STANDARD.decode(code.split_once(':').unwrap().1.trim_end_matches("\x07\n")).unwrap();
        assert!(code.len() <= 1 << 20 && image::load_from_memory(&file).unwrap().width() > 700);
    }

    #[test]
    fn both_protocols_carry_one_whole_png() {
        let (kitty, iterm) = (shown(Graphics::Kitty), shown(Graphics::Iterm));
        let chunks: Vec<_> =
            kitty.trim_end().split_terminator("\x1b\\").map(|code| code.split_once(';').unwrap()).collect();
        assert!(
            chunks.iter().rev().enumerate().all(|(back, (keys, _))| keys.ends_with("m=0") == (back == 0))
        );
        let encoded: String = chunks.into_iter().map(|(_, data)| data).collect();
        assert!(iterm.ends_with(&format!(":{encoded}\x07\n")));
        assert!(image::load_from_memory(&BASE64_STANDARD.decode(encoded).unwrap()).is_ok());
    }
}
