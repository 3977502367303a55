//! `/api/search`

use axum::Json;
use axum::extract::State;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::images::describe;
use crate::render::{hex, json};
use crate::web::http::{LONGEST_PAGE, Narrowing, Parameters, Problem, Reference, Reply};
use crate::web::state::{ImageSource, Lane, Shared};
use earthtone::{Coloring, Example, Flow, Hit, Match, Query, Request, Scope, Signature, Words};

/// The most colours in a palette, which bounds the time of one search.
const MOST_COLORS: usize = 32;

/// The most examples to like and unlike, each of which may take a pass through the network.
const MOST_EXAMPLES: usize = 32;

const ONE_QUERY: &str =
    "give one of `image`, `color` and `contains`, or `shade`, or `text` with or without colours";

enum Lead {
    Image(Reference),
    Text(String),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    weak: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<bool>,
    /// The images that have no signature of this kind yet.
    unseen: usize,
    stats: Value,
}

#[derive(Serialize)]
struct ReplyHit {
    #[serde(flatten)]
    image: Value,
    distance: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    weak: Option<bool>,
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
    let (lead, mut request) = (Lead::read(&mut parameters)?, Request::default());
    request.colors = coloring(&mut parameters)?;
    let (liked, unliked) = (keys(&mut parameters, "like")?, keys(&mut parameters, "unlike")?);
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
        let reading = filter.reading(&snapshot.index, &snapshot.scope)?;
        request.scope = reading.narrow(filter.narrow(served, snapshot.gives_positions)?)?;
        let lead = either(lead, reading.words().map(Lead::Text))?;
        request.colors = either(request.colors.take(), reading.colors()?)?;
        let find = |key: Reference| ImageSource::find(&server.uploads, snapshot, key);
        for &key in &liked {
            request.like(find(key)?.example(&snapshot.index))?;
        }
        for &key in &unliked {
            request.unlike(find(key)?.example(&snapshot.index))?;
        }
        let (mut source, mut words) = (None, None);
        let example = match (&lead, &request.colors) {
            (Some(Lead::Image(key)), None) => source.insert(find(*key)?).example(&snapshot.index),
            (Some(Lead::Text(text)), _) => {
                snapshot.index.check_keeps(Match::Meaning)?;
                Example::Words(words.insert(Words::new(text)?))
            }
            (None, Some(colors)) => colors.example(),
            _ => return Err(Problem::invalid(ONE_QUERY)),
        };
        let query = request.query(example)?;
        let words = if let Example::Words(words) = example { Some(words) } else { None };
        // The stored signature searches even when the query's file is gone. There are then no boxes.
        let locator = locate.then(|| request.locator(example, &query).ok()).flatten();
        let answer = snapshot.index.search(&query, limit)?;
        let found = |Hit { image, distance, is_weak, .. }: &Hit| {
            let signature = snapshot.index.signature(image, query.kind())?.ok_or_else(Problem::fault)?;
            let flows = with_flows.then(|| moves(&query, &signature)).transpose()?;
            let located = locator
                .as_ref()
                .and_then(|locator| locator.locate(image).ok())
                .map(|part| json::rect_or_whole(part, image));
            let lacks = example.is_of_colors().then(|| query.colors_lacked_by(&signature)).transpose()?;
            Ok(ReplyHit {
                image: describe(snapshot, image)?,
                distance: *distance,
                weak: words.map(|_| *is_weak),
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
            weak: words.map(|_| answer.is_weak()),
            cut: words.map(Words::is_cut),
            unseen: answer.unseen,
            stats: json::stats(&answer.stats),
        };
        Ok(Json(searched))
    });
    answer.await
}

/// What the parameters say, or else the line of the search box.
fn either<T>(given: Option<T>, read: Option<T>) -> Reply<Option<T>> {
    match (given, read) {
        (Some(_), Some(_)) => Err(Problem::invalid("`q` names things or colours; give no others beside it")),
        (given, read) => Ok(given.or(read)),
    }
}

impl Lead {
    fn read(parameters: &mut Parameters) -> Reply<Option<Self>> {
        match (parameters.text("image")?, parameters.text("text")?) {
            (Some(_), Some(_)) => Err(Problem::invalid(ONE_QUERY)),
            (Some(id), None) => Ok(Some(Self::Image(Reference::parse(&id)?))),
            (None, text) => {
                Ok(text.map(|text| Words::check(&text).map(|()| Self::Text(text))).transpose()?)
            }
        }
    }
}

fn coloring(parameters: &mut Parameters) -> Reply<Option<Coloring>> {
    match Coloring::parse(&parameters.all("color"), &parameters.all("contains"), &parameters.all("shade"))? {
        Some(Coloring::Palette(colors)) if colors.len() > MOST_COLORS => {
            Err(Problem::invalid(format!("there are {} colours; give {MOST_COLORS} at most", colors.len())))
        }
        coloring => Ok(coloring),
    }
}

fn keys(parameters: &mut Parameters, name: &str) -> Reply<Vec<Reference>> {
    match parameters.all(name) {
        ids if ids.len() > MOST_EXAMPLES => {
            Err(Problem::invalid(format!("give `{name}` {MOST_EXAMPLES} times at most")))
        }
        ids => ids.iter().map(|id| Reference::parse(id)).collect(),
    }
}

fn palette(colors: Vec<([u8; 3], f64)>) -> Vec<Swatch> {
    colors.into_iter().map(|(color, share)| Swatch { color: hex(color), share: share as f32 }).collect()
}

fn moves(query: &Query, found: &Signature) -> Reply<Vec<Move>> {
    let targets: Vec<_> = found.points().collect();
    let measured = |Flow { from, to, share, .. }| Move {
        from,
        to,
        share: share as f32,
        distance: query.cost(from, targets[to]).unwrap_or_default() as f32,
    };
    Ok(query.flows(found)?.into_iter().map(measured).collect())
}
