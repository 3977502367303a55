//! `/api/words`, and what `/api/index` says of the search box.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use earthtone::{Match, MeaningModel, Phrase, Result, SearchLine, Sense};
use serde_json::{Value, json};

use crate::web::http::{Parameters, Problem, Reply};
use crate::web::state::{Lane, Server, Shared, Snapshot};

/// Has the model downloaded, and the served folders indexed with it. `/api/index` tells how far that is.
pub(super) async fn add(State(server): Shared, parameters: Parameters) -> Reply {
    let answer = server.answer(Lane::Reading, parameters, |server, _| {
        if !server.can_add_words {
            let cause = "this server follows no folder, or can be reached from other machines";
            return Err(Problem::new(
                StatusCode::FORBIDDEN,
                format!("{cause}; run `earthtone index --with meaning`"),
            ));
        }
        server.activity.want_words(true);
        Ok((StatusCode::ACCEPTED, Json(json!({}))))
    });
    answer.await
}

/// What a search by words still needs.
pub(super) fn readiness(server: &Server, snapshot: &Snapshot) -> Value {
    let lacked = MeaningModel::current().map(|model| model.bytes_to_fetch()).ok();
    json!({
        "ready": snapshot.index.keeps(Match::Meaning) && lacked == Some(0),
        "download": lacked,
        "can_add": server.can_add_words,
        "adding": server.activity.wants_words(),
    })
}

/// Each part, with the lines in which it is gone or is read another way.
pub(super) fn parts(reading: &SearchLine, snapshot: &Snapshot) -> Result<Value> {
    let describe = |(at, phrase): (usize, &Phrase)| {
        let other = |other: Sense| json!({ "sense": other.name(), "q": reading.with(at, Some(other)) });
        Ok(json!({
            "text": phrase.text,
            "sense": phrase.sense.name(),
            "others": phrase.other_senses(&snapshot.index, &snapshot.scope)?.into_iter().map(other).collect::<Value>(),
            "without": reading.with(at, None),
        }))
    };
    reading.phrases().iter().enumerate().map(describe).collect()
}
