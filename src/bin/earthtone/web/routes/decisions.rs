//! What the owner has decided about copies.

use axum::Json;
use axum::extract::State;
use axum::http::{Method, StatusCode};
use earthtone::{Decisions, Ruling};
use serde_json::json;

use super::images::{describe, listing};
use crate::web::http::{Parameters, Problem, Reply};
use crate::web::state::{Lane, Shared, Snapshot};

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let page = parameters.page()?;
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let rulings = Decisions::of_user()?.among(&snapshot.index, &snapshot.scope)?;
        let described = |ruling: &Ruling| -> Reply<_> {
            Ok(match ruling {
                Ruling::Keep(image) => json!({ "decision": "keeper", "images": [describe(snapshot, image)?] }),
                Ruling::Apart(pair) => {
                    json!({ "decision": "apart", "images": [describe(snapshot, &pair[0])?, describe(snapshot, &pair[1])?] })
                }
                _ => return Err(Problem::fault()),
            })
        };
        let shown = page.of(&rulings).iter().map(described).collect::<Reply<_>>()?;
        Ok(listing(snapshot, rulings.len(), "decisions", shown))
    });
    answer.await
}

/// `PUT` makes the decision, and `DELETE` takes it back.
pub(super) async fn keeper(server: Shared, method: Method, mut parameters: Parameters) -> Reply {
    let key = parameters.key("image")?;
    decide(server, parameters, move |decisions, snapshot| {
        Ok(decisions.set_keeper(&snapshot.image(key)?, method == Method::PUT)?)
    })
    .await
}

/// As [`keeper`].
pub(super) async fn apart(server: Shared, method: Method, mut parameters: Parameters) -> Reply {
    let keys = [parameters.key("first")?, parameters.key("other")?];
    decide(server, parameters, move |decisions, snapshot| {
        let (first, other) = (snapshot.image(keys[0])?, snapshot.image(keys[1])?);
        Ok(decisions.set_apart(&first, &other, method == Method::PUT)?)
    })
    .await
}

async fn decide(
    State(server): Shared,
    parameters: Parameters,
    decide: impl FnOnce(&mut Decisions, &Snapshot) -> Reply<()> + Send + 'static,
) -> Reply {
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let mut decisions = Decisions::of_user()?;
        if decisions.file().is_none() {
            let message = "there is no home folder to remember this in; name one with EARTHTONE_DATA";
            return Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, message));
        }
        decide(&mut decisions, snapshot)?;
        Ok(Json(json!({})))
    });
    answer.await
}
