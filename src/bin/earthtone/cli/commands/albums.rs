//! `earthtone albums`

use clap::{Args, ValueEnum};
use serde_json::json;

use crate::cli::console::{Outcome, Output};
use crate::cli::flags::{GroupingFlags, Groups, file_tile};
use crate::cli::options::Options;
use crate::render::{Gallery, Section, counted, hex, json};
use earthtone::{Album, AlbumOrder};

/// The images printed for each album without `--all`.
const LISTED: usize = 10;

/// Walk the images in order of colour, in albums of a least size
///
/// Every image is in exactly one album, and the cuts between albums are those that keep each the most alike.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone albums --by hue --min-size 20 --in ~/Pictures --sheet rainbow.png
  earthtone albums --by lightness --paths > slideshow.txt")]
pub(super) struct AlbumsCommand {
    /// The order
    #[arg(long, value_name = "ORDER", ignore_case = true, default_value = "hue")]
    by: Order,
    /// The fewest images in an album [default: a twelfth of the images]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    min_size: Option<usize>,
    /// Print every image, as --json and --paths do
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    grouping: GroupingFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    /// round the colour wheel from red, then the greys
    Hue,
    /// from dark to light
    Lightness,
}

impl AlbumsCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let (order, by) = match self.by {
            Order::Hue => (AlbumOrder::Hue, "hue"),
            Order::Lightness => (AlbumOrder::Lightness, "lightness"),
        };
        self.grouping.run(None, options, output, |index, scope, output| {
            let min_size = self
                .min_size
                .map_or_else(|| index.ids(scope).map(|all| Album::usual_min_size(all.len())), Ok)?;
            let albums = index.albums(scope, order, min_size)?;
            let images = counted(albums.iter().map(|album| album.images.len()).sum(), "image");
            let line = |Album { images, swatch, accent, name, .. }: &Album| {
                json::joined(
                    json!({ "name": name, "swatch": hex(*swatch), "accent": hex(*accent) }),
                    json::paths(images),
                )
            };
            let gallery = Gallery {
                title: format!("Albums by {by}"),
                summary: format!("{images} in {} of {min_size} or more.", counted(albums.len(), "album")),
                noun: "album",
                ranked: false,
                sections: albums.iter().map(|album| section(album, output)).collect(),
            };
            let listed = if self.all { usize::MAX } else { LISTED };
            Ok(Groups { gallery, lines: albums.iter().map(line).collect(), listed, ..Groups::default() })
        })
    }
}

fn section(Album { images, accent, name, .. }: &Album, output: &Output) -> Section {
    Section {
        title: name.clone(),
        note: format!("{}, {}", hex(*accent), counted(images.len(), "image")),
        swatch: Some(*accent),
        tiles: images.iter().map(|image| file_tile(image, String::new(), output)).collect(),
    }
}
