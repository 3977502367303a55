//! Reads the JSON of the commands and the API.

use earthtone::Signature;
use serde_json::Value;

/// Of a JSON array.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

/// One key of each object of a list.
pub fn column(list: &Value, key: &str) -> Value {
    items(list).iter().map(|item| item[key].clone()).collect()
}

/// Of a JSON array of them.
pub fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

/// The left, top, width and height of a region.
pub fn rect(region: &Value) -> [u32; 4] {
    ["x", "y", "width", "height"].map(|key| region[key].as_u64().unwrap() as u32)
}

/// From a line of `export`.
pub fn signature(line: &Value) -> Signature {
    let points: Vec<_> = items(&line["points"]).iter().map(numbers).collect();
    Signature::new(&points, &numbers(&line["weights"])).unwrap()
}

/// The `path` of an object.
pub fn path(image: &Value) -> String {
    image["path"].as_str().unwrap().into()
}

/// The distance and the path of each result of a query.
pub fn results(answer: &Value) -> Vec<(f64, String)> {
    items(&answer["results"]).iter().map(|hit| (hit["distance"].as_f64().unwrap(), path(hit))).collect()
}
