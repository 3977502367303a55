//! `--sheet`, `--html` and `--preview`: results as pictures.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use crate::cli::console::{Failure, Meter, Outcome, Output, remark, terminal, warn};
use crate::cli::files::{Destination, Input, Protected, check_format};
use crate::cli::options::Options;
use crate::render::{self, Gallery, KEPT_SIDE, SHEET_TILES, Thumbnailer, Tile, TileSource, printable_path};
use earthtone::resolve;
use earthtone::{Image, Index, Limits, mark};

#[derive(Args)]
pub(crate) struct Drawings {
    /// Also draw a labelled contact sheet
    #[arg(long, value_name = "FILE.png", value_hint = ValueHint::FilePath)]
    sheet: Option<PathBuf>,
    /// Also write a self-contained HTML report
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
    /// Also show thumbnails, on a terminal
    #[arg(long, conflicts_with = "json")]
    preview: bool,
}

/// Drawings whose files may be written.
pub(crate) struct CheckedDrawings {
    sheet: Option<Destination>,
    html: Option<Destination>,
    preview: bool,
    limits: Limits,
}

impl Drawings {
    /// Checks the files before the work starts. `None` if there is nothing to draw.
    pub fn checked(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        index: Option<&Index>,
        options: &Options,
        output: &Output,
    ) -> Outcome<Option<CheckedDrawings>> {
        let preview = self.preview && output.colored;
        if self.preview && !preview {
            warn("--preview needs a terminal with colour; use --sheet or --html instead");
        }
        if self.sheet.is_none() && self.html.is_none() && !preview {
            return Ok(None);
        }
        let protected = Protected::new(inputs, index);
        let destination =
            |path: &Option<PathBuf>| path.as_ref().map(|path| protected.destination(path)).transpose();
        let (sheet, html) = (destination(&self.sheet)?, destination(&self.html)?);
        self.sheet.iter().try_for_each(|path| check_format(path))?;
        if sheet.as_ref().zip(html.as_ref()).is_some_and(|(sheet, html)| sheet.real == html.real) {
            return Err("--sheet and --html name one file; give each its own".into());
        }
        Ok(Some(CheckedDrawings { sheet, html, preview, limits: options.limits() }))
    }
}

impl CheckedDrawings {
    pub fn draw(&self, gallery: &Gallery, output: &mut Output) -> Outcome<()> {
        despite_pipe(true, output.flush())?;
        let meter = Meter::new("drawing");
        let thumbnailer =
            Thumbnailer { limits: self.limits, progress: &|done, total| meter.show(done, Some(total)) };
        if let Some(file) = &self.sheet {
            file.write_image(&render::sheet(gallery, SHEET_TILES, thumbnailer), mark::as_drawing)?;
        }
        if let Some(file) = &self.html {
            file.write(render::report(gallery, thumbnailer).as_bytes())?;
        }
        let preview = self
            .preview
            .then(|| render::preview(gallery, terminal::graphics(), terminal::width(), thumbnailer));
        drop(meter);
        despite_pipe(
            true,
            output.bytes(preview.unwrap_or_default().as_bytes()).and_then(|()| output.flush()),
        )?;
        self.sheet
            .iter()
            .chain(&self.html)
            .for_each(|file| remark(&format!("Wrote {}", printable_path(&file.path))));
        Ok(())
    }
}

/// Printing to a closed pipe ends a command, unless it has files to write.
pub(crate) fn despite_pipe(has_files: bool, printed: Outcome<()>) -> Outcome<()> {
    match printed {
        Err(Failure::ClosedPipe) if has_files => Ok(()),
        printed => printed,
    }
}

/// The tile of an indexed image.
pub(crate) fn file_tile(image: &Image, caption: String, output: &Output) -> Tile {
    Tile::of(TileSource::Indexed(image.clone().into()), output.shown(&image.path), caption)
}

/// The tile of an input that has been read as an image.
pub(crate) fn input_tile(input: &Input, caption: String, limits: &Limits, output: &Output) -> Outcome<Tile> {
    Ok(match input.file() {
        Some(file) => resolve(file)
            .map(|path| Tile::of(TileSource::File(path.clone()), output.shown(&path), caption))?,
        None => {
            Tile::of(TileSource::Picture(input.picture(KEPT_SIDE, limits)?), "standard input".into(), caption)
        }
    })
}
