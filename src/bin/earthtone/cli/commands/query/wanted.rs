//! What a query asks for, besides images: words, colours, and examples to like and unlike.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use earthtone::{Coloring, Request, Result, SearchLine, Sense};

use crate::cli::files::{Input, is_stdin};

#[derive(Args)]
pub(super) struct Wanted {
    /// What the photos should show, in English. Repeated, it gives an answer for each
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    pub text: Vec<String>,
    /// The wanted palette, with commas between its colours: hex, rgb(...) or CSS names, each with an optional :PERCENT
    #[arg(long, alias = "colour", value_name = "COLOR[:SHARE]", conflicts_with_all = ["contains", "shade"])]
    color: Vec<String>,
    /// A colour that at least this share of the image has, whatever fills the rest [default share: 10]
    #[arg(long, value_name = "COLOR[:SHARE]")]
    pub contains: Vec<String>,
    /// As --contains, for all that people call red, orange, yellow, green, blue, purple, pink, brown, black, grey or
    /// white, or a light or dark one of those
    #[arg(long, value_name = "NAME[:SHARE]")]
    shade: Vec<String>,
    /// Move a search by meaning towards this image
    #[arg(long, value_name = "IMAGE", value_hint = ValueHint::FilePath)]
    pub like: Vec<PathBuf>,
    /// Move it away from this one
    #[arg(long, value_name = "IMAGE", value_hint = ValueHint::FilePath)]
    pub unlike: Vec<PathBuf>,
}

impl Wanted {
    pub fn colors(&self) -> Result<Option<Coloring>> {
        Coloring::parse(&self.color, &self.contains, &self.shade)
    }

    pub fn add(&mut self, line: &SearchLine) {
        self.text.splice(..0, line.words());
        self.shade.extend(line.texts(Sense::Shade).into_iter().map(String::from));
        self.contains.extend(line.texts(Sense::Color).into_iter().map(String::from));
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && !self.has_colors() && !self.has_examples()
    }

    /// As they were typed.
    pub fn colors_named(&self) -> String {
        [&self.color[..], &self.shade, &self.contains].concat().join(" ")
    }

    pub fn has_colors(&self) -> bool {
        !(self.color.is_empty() && self.shade.is_empty() && self.contains.is_empty())
    }

    pub fn has_examples(&self) -> bool {
        !(self.like.is_empty() && self.unlike.is_empty())
    }

    /// Reads the examples into a request.
    pub fn give_examples(&self, request: &mut Request) -> Result<()> {
        for input in Input::all(&self.like, &request.limits) {
            input.warn(input.as_example(|example| request.like(example))?.warning);
        }
        for input in Input::all(&self.unlike, &request.limits) {
            input.warn(input.as_example(|example| request.unlike(example))?.warning);
        }
        Ok(())
    }
}

/// Whether an argument is a file, or was meant to be one. A folder is no query, so its bare name is a word like any other.
pub(super) fn names_a_file(argument: &Path) -> bool {
    let Some(text) = argument.to_str() else { return true };
    let is_extension = |end: &str| {
        (2..=6).contains(&end.len())
            && end.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && end.bytes().any(|byte| byte.is_ascii_alphabetic())
    };
    is_stdin(argument)
        || (argument.symlink_metadata().is_ok() && !argument.is_dir())
        || text.contains(std::path::is_separator)
        || [".", ".."].contains(&text)
        || text.rsplit_once('.').is_some_and(|(_, end)| is_extension(end))
}

#[cfg(test)]
mod tests {
    use super::names_a_file;

    #[test]
    fn words_are_told_from_the_names_of_files() {
        for word in ["zebra", "a dog on a beach.", "St.", "3.5", "U.S.A", "src", "café"] {
            assert!(!names_a_file(word.as_ref()), "{word}");
        }
        for name in ["-", "LICENSE", "sunset.jgp", "my cat.HEIC", "a.cr2", "src/", "photos/missing", "."] {
            assert!(names_a_file(name.as_ref()), "{name}");
        }
    }
}
