//! `/api/search`

use axum::Json;
use axum::extract::State;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::images::describe;
use crate::render::{hex, json};
use crate::web::http::{Key, LONGEST_PAGE, Narrowing, Parameters, Problem, Reply};
use crate::web::state::{ImageSource, Lane, Shared};
use earthtone::{Example, Flow, Hit, Query, Request, Scope, Signature, parse_accents, parse_palette};

/// The most colours in a palette, which bounds the time of one search.
const MOST_COLORS: usize = 32;

enum Wanted {
    Image(Key),
    Palette(Vec<([u8; 3], f64)>),
    Accents(Vec<([u8; 3], f64)>),
}

#[derive(Serialize)]
struct SearchReply {
    version: String,
    #[serde(rename = "match")]
    kind: &'static str,
    /// If it is in the index.
    image: Option<Value>,
    region: Option<Value>,
    palette: Vec<Swatch>,
    results: Vec<ReplyHit>,
    /// The images that have no signature of this kind yet.
    unseen: usize,
    stats: Value,
}

#[derive(Serialize)]
struct ReplyHit {
    #[serde(flatten)]
    image: Value,
    distance: f64,
    palette: Vec<Swatch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flows: Option<Vec<Move>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    located: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lacks: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<bool>,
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
    let (wanted, mut request) = (Wanted::read(&mut parameters)?, Request::default());
    request.limits = server.limits;
    request.kind = parameters.kind()?;
    request.region = parameters.text("region")?.map(|text| text.parse()).transpose()?;
    request.count = parameters.number("k", 1..=LONGEST_PAGE)?;
    request.max_distance = parameters.decimal("max_distance")?;
    let limit = request.limit()?.at_most(LONGEST_PAGE);
    let (with_flows, locate) = (parameters.flag("flows")?, parameters.flag("locate")?);
    let filter = Narrowing::read(&mut parameters);
    let answer = server.answer(Lane::Searching, parameters, move |server, snapshot| {
        // Where the server's folders hold the whole index, the stages need not look at paths.
        let is_whole = snapshot.by_path.len() == snapshot.index.len();
        let served = if is_whole { Scope::default() } else { snapshot.scope.clone() };
        request.scope = filter.narrow(served, snapshot.gives_positions)?;
        let source;
        let example = match &wanted {
            Wanted::Palette(colors) => Example::Palette(colors),
            Wanted::Accents(colors) => Example::Accents(colors),
            Wanted::Image(key) => {
                source = ImageSource::find(&server.uploads, snapshot, *key)?;
                source.example(&snapshot.index)
            }
        };
        let query = request.query(example)?;
        // The stored signature searches even when the query's file is gone. There are then no boxes.
        let locator = locate.then(|| request.locator(example, &query).ok()).flatten();
        let answer = snapshot.index.search(&query, limit)?;
        let found = |Hit { image, distance, .. }: &Hit| {
            let signature = snapshot.index.signature(image, query.kind())?.ok_or_else(Problem::fault)?;
            let flows = with_flows.then(|| moves(&query, &signature)).transpose()?;
            let located = locator
                .as_ref()
                .and_then(|locator| locator.locate(image).ok())
                .map(|part| json::rect_or_whole(part, image));
            let lacks = (!matches!(wanted, Wanted::Image(_)))
                .then(|| query.colors_lacked_by(&signature))
                .transpose()?;
            Ok(ReplyHit {
                image: describe(snapshot, image)?,
                distance: *distance,
                palette: palette(signature.colors()),
                flows,
                located,
                lacks: lacks.map(|colors| colors.into_iter().map(hex).collect()),
                missing: image.is_missing().then_some(true),
            })
        };
        // Only locating is worth waking other threads for.
        let results = if locate {
            answer.hits.par_iter().map(found).collect::<Reply<_>>()
        } else {
            answer.hits.iter().map(found).collect()
        }?;
        let searched = SearchReply {
            version: snapshot.version.to_string(),
            kind: query.kind().name(),
            image: match example {
                Example::Indexed(_, image) => Some(describe(snapshot, image)?),
                _ => None,
            },
            region: query.region().map(json::rect),
            palette: palette(query.colors()),
            results,
            unseen: answer.unseen,
            stats: json::stats(&answer.stats),
        };
        Ok(Json(searched))
    });
    answer.await
}

impl Wanted {
    fn read(parameters: &mut Parameters) -> Reply<Self> {
        let (colors, accents) = (parameters.all("color"), parameters.all("contains"));
        match (parameters.text("image")?, colors.len(), accents.len()) {
            (Some(id), 0, 0) => Ok(Self::Image(Key::parse(&id)?)),
            (None, 1.., 0) => few_enough(parse_palette(&colors)?).map(Self::Palette),
            (None, 0, 1..) => Ok(Self::Accents(parse_accents(&accents)?)),
            _ => Err(Problem::invalid("give one of `image`, `color` and `contains`")),
        }
    }
}

fn few_enough<T>(colors: Vec<T>) -> Reply<Vec<T>> {
    match colors.len() {
        ..=MOST_COLORS => Ok(colors),
        count => Err(Problem::invalid(format!("there are {count} colours; give {MOST_COLORS} at most"))),
    }
}

fn palette(colors: Vec<([u8; 3], f64)>) -> Vec<Swatch> {
    colors.into_iter().map(|(color, share)| Swatch { color: hex(color), share: share as f32 }).collect()
}

fn moves(query: &Query, found: &Signature) -> Reply<Vec<Move>> {
    let (sources, targets): (Vec<_>, Vec<_>) = (query.points().collect(), found.points().collect());
    let measured = |Flow { from, to, share, .. }| {
        let steps = sources[from].iter().zip(targets[to]).map(|(a, b)| (a - b) * (a - b));
        Move { from, to, share: share as f32, distance: steps.sum::<f32>().sqrt() }
    };
    Ok(query.flows(found)?.into_iter().map(measured).collect())
}
