//! `earthtone serve`

use std::io::ErrorKind;
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use clap::{Args, ValueHint};
use earthtone::{Error, Scope};
use serde_json::json;

use crate::cli::console::{Outcome, Output, Status, warn};
use crate::cli::library::Shelf;
use crate::cli::options::{Options, parse_amount};
use crate::cli::upkeep::{Indexer, check_folders, refresh_first, writer_of};
use crate::web::{self, Activity, Server, Settings};

/// Browse and search the index in a web page
///
/// Given a folder, it prints its address at once, indexes the folder meanwhile, and follows its changes. With none, it
/// does so for all folders of your library, or serves any other index as it is. The page needs no network. Stop the server with Ctrl-C.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone serve --open           # your library
  earthtone serve ~/Pictures --port 0   # one folder, on any free port")]
pub(super) struct ServeCommand {
    /// Show only this folder's images, and keep its index up to date while serving
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    followed: Vec<PathBuf>,
    /// Show only this folder's images, and refresh its index once, before the address is printed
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
    /// Open the page in a browser: $BROWSER, else the system's usual one
    #[arg(long)]
    open: bool,
    /// Do not compute `content` for DIR, which takes several times as long as the other kinds
    #[arg(long)]
    no_content: bool,
    /// Let the original files be downloaded, even with --allow-host or beyond loopback
    #[arg(long)]
    allow_originals: bool,
    /// The most bytes of thumbnails to keep on disk, or 0 for none
    #[arg(long, value_name = "BYTES", default_value = "512MiB", value_parser = parse_room)]
    thumbnail_cache: u64,
}

impl ServeCommand {
    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        // A taken port should be reported now, not after an hour of indexing.
        let host = self.host.trim_matches(['[', ']']);
        let listener = listen(host, self.port)?;
        let mut address = listener.local_addr().map_err(|error| format!("cannot listen: {error}"))?;
        check_folders(&self.followed)?;
        refresh_first(&self.refreshed, None, options)?;

        let activity = Activity::default();
        let indexers = self.indexers(&activity, options)?;
        let is_private = address.ip().is_loopback() && self.allow_host.is_empty();
        let server = Server::new(Settings {
            indexes: options.folders(),
            scope: self.followed.iter().chain(&self.refreshed).try_fold(Scope::default(), Scope::under)?,
            limits: options.limits(),
            gives_originals: is_private || self.allow_originals,
            is_private,
            thumbnail_bytes: self.thumbnail_cache,
            can_add_words: is_private && !indexers.is_empty() && !self.no_content,
            activity,
        })?;

        if !address.ip().is_loopback() {
            warn(&format!("there is no password: whoever can reach {address} sees every image"));
        }
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let url = format!("http://{address}/");
        output.tell(json!({ "url": url }), format!("Serving at {} (Ctrl-C stops it)", output.bold(&url)))?;
        output.flush()?;
        indexers
            .into_iter()
            .try_for_each(Indexer::start)
            .map_err(|error| format!("cannot start indexing: {error}"))?;
        if self.open {
            open_in_browser(url.clone());
        }
        self.allow_host.push(host.into());
        web::serve(server, listener, self.allow_host)
            .map_err(|error| format!("cannot serve at {url}: {error}"))?;
        Ok(Status::Done)
    }

    /// What follows the folders that are named, or else those of the library. Their indexes exist from then on.
    fn indexers(&self, activity: &Activity, options: &Options) -> Outcome<Vec<Indexer>> {
        let mut folders = self.followed.clone();
        if folders.is_empty() && self.refreshed.is_empty() && options.uses_library() {
            folders.extend(options.open()?.roots().map(|root| root.path.clone()));
        }
        if folders.is_empty() {
            return Ok(Vec::new());
        }
        let indexer = |shelf: Shelf| {
            match writer_of(&shelf) {
                Ok(_) | Err(Error::Locked { .. }) => {}
                Err(error) => return Err(error.into()),
            }
            let (settings, Shelf { index, folders, .. }) = (options.refresh_of(&shelf)?, shelf);
            Ok(Indexer {
                index,
                folders,
                settings,
                adds_content: !self.no_content,
                activity: activity.clone(),
            })
        };
        options.shelves(&folders)?.into_iter().map(indexer).collect()
    }
}

/// On a thread of its own, since a browser that was not yet running may not return until it is closed.
fn open_in_browser(url: String) {
    std::thread::spawn(move || {
        let opened = match std::env::var("BROWSER").ok().filter(|program| !program.is_empty()) {
            Some(program) => {
                Command::new(program).arg(&url).stdin(Stdio::null()).stdout(Stdio::null()).status().map(drop)
            }
            None => open::that(&url),
        };
        if let Err(error) = opened {
            warn(&format!("cannot start a browser: {error}; open {url} in one"));
        }
    });
}

fn parse_room(text: &str) -> Result<u64, String> {
    if text.trim() == "0" { Ok(0) } else { parse_amount(text) }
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
