//! Keeps other web sites out. Any page that the user visits can make the browser send requests here.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::problem::{Problem, Reply};

/// With no Trusted Types policy allowed, the page cannot turn a string into markup even by mistake.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'; trusted-types 'none'";

/// On every response that does not set its own.
const HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", POLICY),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

/// The hosts that a request may name.
pub(crate) struct Hosts {
    loopback_only: bool,
    names: Vec<String>,
}

impl Hosts {
    pub fn new(bound: IpAddr, mut names: Vec<String>) -> Self {
        names.push("localhost".into());
        Self { loopback_only: bound.is_loopback(), names }
    }

    /// Another site can point a name of its own at this machine, but it cannot be an IP address of it.
    /// The port is free, since a tunnel changes it.
    fn admit(&self, host: &str) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host().trim_matches(['[', ']']).trim_end_matches('.');
        name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || !self.loopback_only)
            || self.names.iter().any(|known| known.eq_ignore_ascii_case(name))
    }
}

pub(crate) async fn check_request(State(hosts): State<Arc<Hosts>>, request: Request, next: Next) -> Response {
    let mut response = match judge(&hosts, &request) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

fn judge(hosts: &Hosts, request: &Request) -> Reply<()> {
    let refuse = |message: String| Err(Problem::new(StatusCode::FORBIDDEN, message));
    let header = |name| request.headers().get(name).map(|value| String::from_utf8_lossy(value.as_bytes()));
    let host = header("host").unwrap_or_default();
    if !hosts.admit(&host) {
        return refuse(format!(
            "this server is not the host {host:?}; use the address that it printed, or start it with --allow-host NAME"
        ));
    }
    let is_own =
        |origin: &str| origin.split_once("://").is_some_and(|(_, at)| at.eq_ignore_ascii_case(&host));
    if let Some(origin) = header("origin").filter(|origin| !is_own(origin)) {
        return refuse(format!(
            "requests from the origin {origin:?} are refused; use this server's own page"
        ));
    }
    // Images and scripts are fetched with no Origin. A link to the page does no harm: its site sees nothing of it.
    let is_link = request.method() == Method::GET
        && request.uri().path() == "/"
        && header("sec-fetch-dest").is_some_and(|destination| destination == "document");
    if !is_link && header("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none") {
        return refuse("requests from another site are refused; use this server's own page".into());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_addresses_and_given_names_are_admitted() {
        let local = Hosts::new([127, 0, 0, 1].into(), Vec::new());
        let open = Hosts::new([0, 0, 0, 0].into(), vec!["Studio.test".into()]);
        let cases = [
            ("localhost", true, true),
            ("LOCALHOST.:81", true, true),
            ("127.0.0.1:7878", true, true),
            ("[::1]:7878", true, true),
            ("192.0.2.7:7878", false, true),
            ("studio.test:7878", false, true),
            ("other.test", false, false),
            ("localhost.other.test", false, false),
            ("127.0.0.1.other.test", false, false),
            ("other.test@localhost", false, false),
            ("", false, false),
        ];
        for (host, by_local, by_open) in cases {
            assert_eq!((local.admit(host), open.admit(host)), (by_local, by_open), "{host}");
        }
    }
}
