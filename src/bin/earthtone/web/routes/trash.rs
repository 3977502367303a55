//! Moves the spares that the page has shown to the trash, and brings them back.
//!
//! Besides the guard on every request, each move needs a token. That stands for the very files, and only a page of this
//! server can read it. A server that other machines may reach moves nothing.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::ops::ControlFlow::Continue;
use std::time::UNIX_EPOCH;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use earthtone::{Copies, Moves, Refresh, Trash, TrashRun};
use serde_json::{Value, json};

use super::duplicates::{shown_spares, token_of, with_groups};
use crate::render::{common_folder, json};
use crate::web::http::{Parameters, Problem, Reply};
use crate::web::state::{Lane, Server, Shared, Snapshot};

pub(super) async fn take(server: Shared, mut parameters: Parameters) -> Reply {
    let token = token(&server, &mut parameters)?;
    with_groups(server, parameters, move |server, _, groups, _| {
        let shown = shown_spares(groups);
        if token != token_of(server, &shown) {
            let message =
                "the spares are no longer those that were shown, so nothing was moved; look at them again";
            return Err(Problem::new(StatusCode::CONFLICT, message));
        }
        let shown: HashSet<_> = shown.iter().map(|[spare, _]| spare.id).collect();
        let spares = groups.iter().flat_map(Copies::spares).filter(|spare| shown.contains(&spare.image.id));
        let moves = Trash::of_user()?.take(&Vec::from_iter(spares), |_| Continue(()))?;
        Ok(report(server, &moves).into_response())
    })
    .await
}

pub(super) async fn runs(State(server): Shared, parameters: Parameters) -> Reply {
    check_private(&server)?;
    let answer = server.answer(Lane::Reading, parameters, |server, snapshot| {
        let described = |run: &TrashRun| {
            let counts = json!({
                "token": run_token(server, run.id),
                "time": run.time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
                "files": run.files.len(),
                "bytes": run.files.iter().map(|file| file.bytes).sum::<u64>(),
            });
            json::joined(
                counts,
                json::path("folder", common_folder(run.files.iter().map(|file| &*file.path))),
            )
        };
        Ok(Json(json!({ "runs": served_runs(snapshot)?.iter().map(described).collect::<Value>() })))
    });
    answer.await
}

pub(super) async fn restore(State(server): Shared, mut parameters: Parameters) -> Reply {
    let token = token(&server, &mut parameters)?;
    let answer = server.answer(Lane::Reading, parameters, move |server, snapshot| {
        let run = served_runs(snapshot)?.into_iter().find(|run| run_token(server, run.id) == token);
        let run =
            run.ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, "there is no such clean-up to undo"))?;
        Ok(report(server, &Trash::of_user()?.restore(&run, |_| Continue(()))?))
    });
    answer.await
}

/// With only those of their files that lie in the folders that are served.
fn served_runs(snapshot: &Snapshot) -> Reply<Vec<TrashRun>> {
    let mut runs = Trash::of_user()?.runs()?;
    runs.iter_mut().for_each(|run| run.files.retain(|file| snapshot.scope.contains(&file.path)));
    runs.retain(|run| !run.files.is_empty());
    Ok(runs)
}

fn report(server: &Server, moves: &Moves) -> Json<Value> {
    let mut refresh = Refresh::default();
    refresh.limits = server.limits;
    for index in &server.indexes {
        // Where this fails, the files show as missing until the next refresh.
        let _ = moves.update_index(index, &refresh);
    }
    let left = moves.left.iter().map(|left| json::about(&left.path, json!({ "reason": left.reason })));
    Json(
        json!({ "moved": moves.moved.len(), "left": left.collect::<Value>(), "token": run_token(server, moves.run) }),
    )
}

fn run_token(server: &Server, id: u64) -> String {
    format!("{:016x}", server.secret.hash_one(("run", id)))
}

fn token(server: &Server, parameters: &mut Parameters) -> Reply<String> {
    check_private(server)?;
    parameters
        .text("token")?
        .ok_or_else(|| Problem::invalid("give `token`, which comes with the list of what will be moved"))
}

fn check_private(server: &Server) -> Reply<()> {
    let message = "a server that other machines may reach moves no files; use `earthtone duplicates --trash`";
    if server.is_private { Ok(()) } else { Err(Problem::new(StatusCode::FORBIDDEN, message)) }
}
