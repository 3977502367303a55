//! Standard output and standard error.

use std::fmt::{Display, Write as _};
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use serde_json::{Value, json};

use super::failure::{Failure, Outcome};
use crate::render::{self, advised, counted, fits_a_line, printable, printable_path};
use earthtone::{Error, Match, lab_of};

/// The width of a palette beside a result, in characters.
const BAR: usize = 20;

/// Flags for commands whose results can be piped on as paths.
#[derive(Args, Clone, Copy)]
pub(crate) struct PathsOnly {
    /// Print only the paths, one a line
    #[arg(short = 'l', long, conflicts_with = "json")]
    paths: bool,
    /// Print only the paths, each ended by a NUL, for `xargs -0`
    #[arg(short = '0', long, conflicts_with = "json", alias = "null")]
    print0: bool,
}

impl PathsOnly {
    /// What ends each path, if only paths are wanted.
    pub fn terminator(self) -> Option<u8> {
        if self.print0 { Some(0) } else { self.paths.then_some(b'\n') }
    }
}

pub(crate) struct Output {
    writer: BufWriter<Stdout>,
    terminal: bool,
    /// Whether `--json` was given.
    pub is_json: bool,
    /// Whether escape codes for colour may be written.
    pub colored: bool,
    here: Option<PathBuf>,
}

impl Output {
    pub fn new(is_json: bool) -> Self {
        let (stdout, here) = (io::stdout(), std::env::current_dir().ok());
        let terminal = stdout.is_terminal();
        Self {
            terminal,
            is_json,
            colored: terminal && color_is_welcome(),
            here,
            writer: BufWriter::with_capacity(1 << 16, stdout),
        }
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.writer.write_all(bytes).map_err(Failure::writing)
    }

    /// Whatever came from a user must have been made printable.
    pub fn line(&mut self, line: impl Display) -> Outcome<()> {
        writeln!(self.writer, "{line}").map_err(Failure::writing)?;
        if self.terminal { self.flush() } else { Ok(()) }
    }

    pub fn json(&mut self, value: &impl Serialize) -> Outcome<()> {
        serde_json::to_writer(&mut self.writer, value).map_err(|error| Failure::writing(error.into()))?;
        self.line("")
    }

    /// One line, as JSON or in words.
    pub fn tell(&mut self, value: Value, words: impl Display) -> Outcome<()> {
        if self.is_json { self.json(&value) } else { self.line(words) }
    }

    /// A path for another program, byte for byte. But a name never adds lines or moves a cursor:
    /// with control characters it is exact only between NULs.
    pub fn path(&mut self, path: &Path, terminator: u8) -> Outcome<()> {
        let bytes = path.as_os_str().as_encoded_bytes();
        if self.terminal || (terminator != 0 && !fits_a_line(path)) {
            self.bytes(printable_path(path).as_bytes())?;
        } else {
            self.bytes(bytes)?;
        }
        self.bytes(&[terminator])
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.writer.flush().map_err(Failure::writing)
    }

    /// Reports one input's failure without ending the run. In JSON it keeps its line, so that lines match inputs.
    pub fn refuse(&mut self, label: Value, error: &Error) -> Outcome<()> {
        complain("error", &advised(error));
        let line = render::json::joined(label, json!({ "error": advised(error) }));
        if self.is_json { self.json(&line) } else { Ok(()) }
    }

    /// A path for people: printable, and relative if it lies in the working folder.
    pub fn shown(&self, path: &Path) -> String {
        let relative = self
            .here
            .as_ref()
            .filter(|here| here.parent().is_some())
            .and_then(|here| path.strip_prefix(here).ok());
        printable_path(relative.filter(|relative| relative.file_name().is_some()).unwrap_or(path))
    }

    pub fn bold(&self, text: impl Display) -> String {
        if self.colored { format!("\x1b[1m{text}\x1b[0m") } else { text.to_string() }
    }

    pub fn dim(&self, text: impl Display) -> String {
        if self.colored { format!("\x1b[2m{text}\x1b[0m") } else { text.to_string() }
    }

    /// Cells of these colours and a gap after them, or nothing where there is no colour.
    pub fn cells(&self, colors: impl IntoIterator<Item = [u8; 3]>) -> String {
        if !self.colored {
            return String::new();
        }
        let mut cells = String::new();
        colors.into_iter().for_each(|[r, g, b]| _ = write!(cells, "\x1b[48;2;{r};{g};{b}m "));
        cells + "\x1b[0m  "
    }

    /// A palette from dark to light, each colour as wide as its part of the whole.
    pub fn bar(&self, mut swatches: Vec<([u8; 3], f64)>) -> String {
        let total: f64 = swatches.iter().map(|&(_, share)| share).sum();
        swatches.sort_by_cached_key(|&(color, _)| lab_of(color)[0] as i32);
        let Some(&(_, mut covered)) = swatches.first() else { return String::new() };
        let mut next = 0;
        self.cells((0..BAR).map(|cell| {
            while covered / total * (BAR as f64) < cell as f64 + 0.5 && next + 1 < swatches.len() {
                next += 1;
                covered += swatches[next].1;
            }
            swatches[next].0
        }))
    }
}

fn color_is_welcome() -> bool {
    // The classic console shows escape codes as text until it is asked not to.
    #[cfg(windows)]
    if anstyle_query::windows::enable_ansi_colors() == Some(false) {
        return false;
    }
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes `error: …` or `warning: …` to standard error, as one printable line.
pub(crate) fn complain(severity: &str, message: &str) {
    remark(&format!("{severity}: {message}"));
}

pub(crate) fn warn(message: &str) {
    complain("warning", message);
}

/// Says how many images a command could not take, if any.
pub(crate) fn warn_of_unseen(unseen: usize, kind: Match) {
    if unseen > 0 {
        let (images, remedy) = (counted(unseen, "image"), "`earthtone index` computes it");
        warn(&format!("left out {images} with no `{kind}` signature yet; {remedy}"));
    }
}

/// Says so if the end of a text does not count.
pub(crate) fn warn_if_cut(words: &earthtone::Words) {
    if words.is_cut() {
        let most = earthtone::Words::MAX_TOKENS;
        warn(&format!(
            "\"{:.30}...\" is cut: the model reads {most} tokens, which is about 50 words",
            words.text()
        ));
    }
}

/// Says how many images are judged without their metadata, if any.
pub(crate) fn warn_of_unread(unread: usize) {
    if unread > 0 {
        let (images, remedy) = (counted(unread, "image"), "`earthtone index` reads them");
        warn(&format!("the dates and tags of {images} are not in the index yet; {remedy}"));
    }
}

/// Writes one printable line to standard error. If that is closed there is nobody to tell.
pub(crate) fn remark(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
}
