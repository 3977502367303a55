//! `/api/months`

use axum::Json;
use axum::extract::State;
use serde_json::{Value, json};

use crate::web::http::{Narrowing, Parameters, Reply};
use crate::web::state::{ImageOrder, Lane, Shared};

pub(super) async fn months(State(server): Shared, mut parameters: Parameters) -> Reply {
    let filter = Narrowing::read(&mut parameters);
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let (ids, mut months) = (snapshot.passing(&filter, ImageOrder::Newest)?, Vec::new());
        let mut rest = &ids[..];
        while let Some(&first) = rest.first() {
            let month = snapshot.month(first)?;
            let images = snapshot.leading(rest, |other| other == month)?;
            months.push(json!({ "month": month, "images": images }));
            rest = &rest[images.max(1)..];
        }
        Ok(Json(json!({ "version": snapshot.version.to_string(), "total": ids.len(), "months": Value::from(months) })))
    });
    answer.await
}
