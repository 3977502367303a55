//! `earthtone cluster`

use std::ops::ControlFlow;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::console::{Meter, Outcome, Output, warn_of_unseen};
use crate::cli::flags::{GroupingFlags, Groups, file_tile};
use crate::cli::options::{Options, match_parser};
use crate::render::{Gallery, Section, Tile, counted, json};
use earthtone::partition::MedoidMethod;
use earthtone::{Cluster, Clustering, Clusters, Image, Match};

/// The images printed for each cluster without `--all`.
const LISTED: usize = 5;

/// Pick K representative images, and give every image to the nearest
///
/// The representatives, or medoids, make the summed distance small. Among more than 1,000 images they are
/// chosen on a sample; every image still goes to exactly its nearest medoid. The largest cluster comes first.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone cluster -k 12 --in ~/Pictures/2024 --sheet overview.png
  earthtone cluster -k 5 --match color --json | jq -r .medoid")]
pub(super) struct ClusterCommand {
    /// How many clusters
    #[arg(short = 'k', value_name = "K", allow_negative_numbers = true)]
    count: usize,
    /// What to compare [default: $EARTHTONE_MATCH, else look]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
    /// How medoids are searched for: lile or li (swaps), gile or gi (greedy), di (alternating)
    #[arg(long, default_value_t)]
    method: MedoidMethod,
    /// Draws the sample and the first medoids
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Print every member, as --json and --paths do
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    grouping: GroupingFlags,
}

impl ClusterCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let Self { count, kind, method, seed, all, grouping } = self;
        let kind = kind.map_or_else(|| options.usual_match_in_index(), Ok)?;
        grouping.run(Some(kind), options, output, |index, scope, output| {
            let (meter, mut clustering) = (Meter::new("clustering"), Clustering::new(count));
            (clustering.kind, clustering.method, clustering.seed) = (kind, method, seed);
            let Clusters { groups, sample, unseen, .. } = index.clusters(scope, &clustering, |progress| {
                meter.show(100 * progress.done / progress.total.unwrap_or(1), Some(100));
                ControlFlow::Continue(())
            })?;
            drop(meter);
            warn_of_unseen(unseen, kind);
            let distances = || groups.iter().flat_map(|group| &group.members).map(|member| member.1);
            let summary = format!(
                "{} in {} by {kind}, mean distance {:.2}.{}",
                counted(distances().count(), "image"),
                counted(count, "cluster"),
                distances().sum::<f64>() / distances().count() as f64,
                sample.map_or_else(String::new, |size| format!(
                    " The medoids were chosen on a sample of {size}."
                ))
            );
            let sections = (1..).zip(&groups).map(|(number, group)| section(number, group, output)).collect();
            Ok(Groups {
                gallery: Gallery {
                    title: "Clusters".into(),
                    summary,
                    noun: "cluster",
                    ranked: true,
                    sections,
                },
                lines: groups.iter().map(|group| as_json(group, sample)).collect(),
                listed: if all { usize::MAX } else { LISTED },
                ..Groups::default()
            })
        })
    }
}

fn section(number: usize, Cluster { medoid, members, .. }: &Cluster, output: &Output) -> Section {
    let tile = |(image, distance): &(Image, f64)| {
        let leads = image.id == medoid.id;
        let caption = if leads { "medoid".into() } else { format!("{distance:.2}") };
        Tile { leads, ..file_tile(image, caption, output) }
    };
    let (title, note) = (format!("Cluster {number}"), counted(members.len(), "image"));
    Section { title, note, swatch: None, tiles: members.iter().map(tile).collect() }
}

fn as_json(Cluster { medoid, members, .. }: &Cluster, sample: Option<usize>) -> Value {
    let line =
        json::joined(json::path("medoid", &medoid.path), json::paths(members.iter().map(|member| &member.0)));
    let distances: Value = members.iter().map(|member| member.1).collect();
    json::joined(line, json!({ "distances": distances, "sample": sample }))
}
