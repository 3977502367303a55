//! What the command line and the web page say of a file in a group of copies.

use earthtone::Member;
use serde_json::{Value, json};

pub(crate) fn member_json(member: &Member) -> Value {
    json!({
        "state": member.state.name(),
        "relation": member.relation.name(),
        "verified": member.verified,
        "changes": member.changes.iter().map(|change| change.name()).collect::<Value>(),
        "spare": member.hold.is_none(),
        "hold": member.hold.map(|hold| hold.name()),
    })
}

/// Whether a path can stand on a line of its own. Any other spelling of it could name another file.
pub(crate) fn fits_a_line(path: &std::path::Path) -> bool {
    !path.as_os_str().as_encoded_bytes().iter().any(u8::is_ascii_control)
}
