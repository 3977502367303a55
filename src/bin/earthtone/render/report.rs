//! A gallery as one HTML file that needs nothing else and runs nothing.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::encode::encode_jpeg;
use super::gallery::{Gallery, KEPT_SIDE, Shown, Thumbnail, Thumbnailer, Tile};
use super::text::hex;
use earthtone::mark::TEXT as MARK;

/// The most tiles in a report. At about 15 kB each, more would make a file too large to send.
const REPORT_TILES: usize = 1000;

/// Sections are cut to a multiple of this many tiles, which fills the rows of most windows.
const ROW: usize = 12;

/// Up to this many tiles get thumbnails that are sharp on a dense screen.
const FEW_TILES: usize = 120;
const SMALL_SIDE: u32 = 260;
const QUALITY: u8 = 78;

const STYLE: &str = include_str!("../../../../assets/report/report.css");

pub(crate) fn report(gallery: &Gallery, thumbnailer: Thumbnailer) -> String {
    let excerpt = gallery.excerpt(REPORT_TILES, ROW);
    let side = if excerpt.tiles().count() <= FEW_TILES { KEPT_SIDE } else { SMALL_SIDE };
    let with_folders = excerpt.spans_folders();
    let figures = excerpt.thumbnails((side, side * 4 / 5), thumbnailer, |tile, thumbnail| {
        figure(tile, thumbnail, with_folders)
    });
    let sections: String =
        excerpt.sections.iter().zip(figures).map(|(shown, figures)| section(shown, &figures)).collect();
    let omission = excerpt.omission.map_or_else(String::new, |text| format!("<p>{}</p>", escaped(&text)));
    let (title, summary) = (escaped(&gallery.title), escaped(&gallery.summary));
    format!(
        r#"<!doctype html>
<!-- {MARK} -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · earthtone</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p>{summary}</p>{omission}</header>
<main>
{sections}</main>
<footer>{MARK}</footer>
</body>
</html>
"#
    )
}

fn section(shown: &Shown, figures: &[String]) -> String {
    let swatch = shown.section.swatch.map(hex).map_or_else(String::new, |color| {
        format!(r#"<span class="swatch" style="background: {color}" title="{color}"></span>"#)
    });
    format!(
        "<section style=\"--tiles: {}\">\n<h2>{swatch}{} <small>{}</small></h2>\n{}</section>\n",
        figures.len().max(2),
        escaped(&shown.section.title),
        escaped(&shown.note()),
        figures.concat()
    )
}

fn figure(tile: &Tile, thumbnail: Thumbnail, with_folder: bool) -> String {
    let (folder, name) = tile.folder_and_name();
    let [path, folder, name, caption] = [&tile.name, folder, name, &tile.caption].map(escaped);
    let picture = match thumbnail {
        Ok(pixels) => {
            let jpeg = BASE64_STANDARD.encode(encode_jpeg(&pixels, QUALITY));
            format!(r#"<img class="frame" alt="{name}" src="data:image/jpeg;base64,{jpeg}">"#)
        }
        Err(why) => format!(r#"<div class="frame">{why}</div>"#),
    };
    let class = if tile.leads { r#" class="leads""# } else { "" };
    let remark = if tile.remark.is_empty() {
        String::new()
    } else {
        format!("<small>{}</small>", escaped(&tile.remark))
    };
    let folder = if with_folder { format!("<small>{folder}</small>") } else { String::new() };
    format!(
        "<figure{class} title=\"{path}\">{picture}<figcaption>{name}<span>{caption}</span>{remark}{folder}</figcaption></figure>\n"
    )
}

/// Safe between tags and in a quoted attribute.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(text.into(), |text, (c, entity)| text.replace(c, entity))
}
