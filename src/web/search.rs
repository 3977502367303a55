//! `/api/search`

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use serde::Serialize;
use serde_json::Value;

use super::images::describe;
use super::parameters::{LONGEST_PAGE, Parameters};
use super::problem::{Problem, Reply};
use super::snapshot::{Key, Snapshot};
use super::source::Source;
use super::{Server, Shared};
use crate::picture::ANALYSIS_SIDE;
use crate::render::{hex, json, swatches};
use crate::search::{Part, USUAL_ACCENT, USUAL_COUNT, parse_palette, signature_of_part};
use crate::transport::{Flow, Prepared, SMALL, plan};
use crate::{Hit, Limit, Match, Query, Rect, Signature};

enum Wanted {
    Image { key: Key, kind: Match, part: Option<Part> },
    Colors(Box<Query>),
}

#[derive(Serialize)]
struct Searched {
    version: String,
    #[serde(rename = "match")]
    kind: &'static str,
    /// If it is in the index.
    image: Option<Value>,
    region: Option<Value>,
    palette: Vec<Swatch>,
    results: Vec<Found>,
    stats: Value,
}

#[derive(Serialize)]
struct Found {
    #[serde(flatten)]
    image: Value,
    distance: f64,
    palette: Vec<Swatch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flows: Option<Vec<Move>>,
}

#[derive(Serialize)]
struct Swatch {
    color: String,
    share: f32,
}

/// A flow, with the ground distance that it travels.
#[derive(Serialize)]
struct Move {
    from: usize,
    to: usize,
    share: f32,
    distance: f32,
}

pub(super) async fn get(State(server): Shared, mut parameters: Parameters) -> Reply {
    let wanted = Wanted::read(&mut parameters)?;
    let count = parameters.number("k", 1..=LONGEST_PAGE)?.unwrap_or(USUAL_COUNT);
    let with_flows = parameters.choice("flows", &[("true", true), ("false", false)])?.unwrap_or(false);
    parameters.finish()?;
    let shared = server.clone();
    let search = move || {
        let snapshot = shared.snapshots.latest();
        let Resolved { query, image, region } = wanted.resolve(&shared, &snapshot)?;
        // Where the folders hold the whole index, the stages need not look at paths.
        let narrowed = snapshot.by_path.len() < snapshot.index.len();
        let query = snapshot.folders.iter().filter(|_| narrowed).try_fold(query, Query::under)?;
        let answer = snapshot.index.search(&query, Limit::nearest(count))?;
        let found = |Hit { image, distance }: &Hit| {
            let signature = snapshot.index.signature(image.id, query.kind)?;
            let flows = with_flows.then(|| moves(&query.prepared, &signature));
            let image = describe(&snapshot.index, image)?;
            Ok(Found { image, distance: *distance, palette: palette(&signature), flows })
        };
        let mut asked = palette(query.prepared.signature());
        asked.truncate(query.prepared.asked());
        let searched = Searched {
            version: snapshot.version.to_string(),
            kind: query.kind.name(),
            image,
            region: region.map(json::rect),
            palette: asked,
            results: answer.hits.iter().map(found).collect::<Reply<_>>()?,
            stats: json::stats(&answer.stats),
        };
        Ok(Json(searched).into_response())
    };
    server.searching.run(search).await
}

struct Resolved {
    query: Query,
    image: Option<Value>,
    /// The part of the image that the query describes, if not the whole.
    region: Option<Rect>,
}

impl Wanted {
    /// With the same forms and defaults as `earthtone query`.
    fn read(parameters: &mut Parameters) -> Reply<Self> {
        let (colors, accents) = (parameters.all("color"), parameters.all("contains"));
        let (image, kind) = (parameters.text("image")?, parameters.kind()?);
        let part: Option<Part> = parameters.text("region")?.map(|text| text.parse()).transpose()?;
        if colors.len() > SMALL {
            return Err(Problem::invalid(format!(
                "there are {} colours; give {SMALL} at most",
                colors.len()
            )));
        }
        let query = match (image, &colors[..], &accents[..]) {
            (Some(id), [], []) => {
                let kind = kind.or(part.map(|_| Match::Subject)).unwrap_or_default();
                return Ok(Self::Image { key: Key::parse(&id)?, kind, part });
            }
            (None, [_, ..], []) => Query::palette(&parse_palette(&colors, None)?)?,
            (None, [], [_, ..]) => Query::containing(&parse_palette(&accents, Some(USUAL_ACCENT))?)?,
            _ => return Err(Problem::invalid("give one of `image`, `color` and `contains`")),
        };
        match (kind, part) {
            (_, Some(_)) => Err(Problem::invalid("`region` is a part of an image; give `image` too")),
            (Some(Match::Look), _) => Err(Problem::invalid(
                "colours have no texture to match by look; use match=color or match=subject",
            )),
            (Some(Match::Subject), _) => Ok(Self::Colors(query.on_subjects().into())),
            _ => Ok(Self::Colors(query.into())),
        }
    }

    fn resolve(self, server: &Server, snapshot: &Snapshot) -> Reply<Resolved> {
        let (key, kind, part) = match self {
            Self::Colors(query) => return Ok(Resolved { query: *query, image: None, region: None }),
            Self::Image { key, kind, part } => (key, kind, part),
        };
        let source = Source::find(server, snapshot, key)?;
        let (signature, region) = match (&source, part) {
            // The stored signature needs no decoding, and is there when the file's drive is not.
            (Source::Indexed(image), None) => {
                (snapshot.index.signature(image.id, kind)?, image.subject.filter(|_| kind == Match::Subject))
            }
            _ => {
                let read = |side| source.picture(side, &server.limits);
                signature_of_part(&read(ANALYSIS_SIDE)?, part, kind, read)?
            }
        };
        let query = Query::signature(signature, kind)?;
        Ok(match source {
            Source::Indexed(image) => Resolved {
                query: query.without(&image.path),
                image: Some(describe(&snapshot.index, &image)?),
                region,
            },
            Source::Uploaded(_) => Resolved { query, image: None, region },
        })
    }
}

fn palette(signature: &Signature) -> Vec<Swatch> {
    swatches(signature)
        .into_iter()
        .map(|(color, share)| Swatch { color: hex(color), share: share as f32 })
        .collect()
}

fn moves(query: &Prepared, found: &Signature) -> Vec<Move> {
    let measured = |Flow { from, to, share }| {
        let steps = query.signature().point(from).iter().zip(found.point(to)).map(|(a, b)| (a - b) * (a - b));
        Move { from, to, share: share as f32, distance: steps.sum::<f32>().sqrt() }
    };
    plan(query, found).1.into_iter().filter(|flow| flow.share > 0.0).map(measured).collect()
}
