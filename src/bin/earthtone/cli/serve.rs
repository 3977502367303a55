//! `earthtone serve`

use std::io::ErrorKind;
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use earthtone::Scope;
use serde_json::json;

use super::index::refresh_first;
use super::output::complain;
use super::{Options, Outcome, Output, Status};

use crate::web::Server;

/// Browse and search the index in a web page
///
/// The page needs no network, and follows the index as it is refreshed. Stop the server with Ctrl-C.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone serve --in ~/Pictures
  earthtone serve --port 0         # any free port")]
pub(super) struct Arguments {
    /// Refresh the index of this folder first, and show only its images
    #[arg(long = "in", value_name = "DIR", value_hint = ValueHint::DirPath)]
    refreshed: Vec<PathBuf>,
    /// The port to listen on, or 0 for any that is free
    #[arg(long, value_name = "PORT", default_value_t = 7327)]
    port: u16,
    /// The address to listen on. Beyond loopback, whoever can reach it sees every image
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_hint = ValueHint::Hostname)]
    host: String,
    /// Also answer to this host name, such as this machine's or a proxy's
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Hostname)]
    allow_host: Vec<String>,
}

impl Arguments {
    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        // A taken port should be reported now, not after an hour of indexing.
        let host = self.host.trim_matches(['[', ']']);
        let listener = listen(host, self.port)?;
        let mut address = listener.local_addr().map_err(|error| format!("cannot listen: {error}"))?;
        if refresh_first(&self.refreshed, None, options)? == Status::Interrupted {
            return Ok(Status::Interrupted);
        }

        let scope = self.refreshed.iter().try_fold(Scope::default(), Scope::under)?;
        let server = Server::new(options.folders(), scope, options.limits())?;

        if !address.ip().is_loopback() {
            complain(
                "warning",
                &format!("there is no password: whoever can reach {address} sees every image"),
            );
        }
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let url = format!("http://{address}/");
        if options.json {
            output.json(&json!({ "url": url }))?;
        } else {
            output.line(format!("Serving at {} (Ctrl-C stops it)", output.bold(&url)))?;
        }
        output.flush()?;
        self.allow_host.push(host.into());
        server.run(listener, self.allow_host).map_err(|error| format!("cannot serve at {url}: {error}"))?;
        Ok(Status::Done)
    }
}

fn listen(host: &str, port: u16) -> Result<TcpListener, String> {
    TcpListener::bind((host, port)).map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => {
            format!("port {port} is taken; choose another with --port, or any free one with --port 0")
        }
        ErrorKind::PermissionDenied => {
            format!("port {port} needs privileges; choose a higher one with --port")
        }
        _ => format!("cannot listen on {host:?}: {error}; give --host an address of this machine"),
    })
}
