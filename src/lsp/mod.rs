//! The language server.
//!
//! ```text
//! editor <-> server --job--> reader ----> prover
//!              ^-------faults--'            |
//!              '-------faults, verdicts-----'
//! ```
//!
//! Each edit cancels the check of each model that has the file, and starts a new one from the text.
//! Nothing of an earlier check is used again, so a verdict here is the one that `abd check` gives.
//!
//! | Module | Job |
//! |---|---|
//! | `protocol`, `lines`, `uri` | The messages, and the editor's way to name places and files |
//! | `documents`, `projects` | The open buffers, and the model that each belongs to |
//! | `server`, `model`, `requests` | The loop, what it knows of each model, and its answers |
//! | `workers` | The threads that run checks |
//! | `places`, `findings`, `ranges` | From a report to what an editor shows |
//! | `navigation`, `hover`, `fixes` | The answers that come from the index of names |

mod documents;
mod findings;
mod fixes;
mod hover;
mod lines;
mod model;
mod navigation;
mod places;
mod projects;
mod protocol;
mod ranges;
mod requests;
mod server;
mod uri;
mod workers;

use abd_analysis::base::Error;
use abd_analysis::verdict::Status;
use lsp_server::Connection;

use projects::ReadConfig;
use protocol::Client;
use server::Server;

/// Serves one editor on standard input and output, until the editor leaves.
pub fn serve(read_config: ReadConfig) -> Result<Status, Error> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = match connection.initialize_start() {
        Ok(request) => request,
        Err(error) if error.channel_is_disconnected() => {
            drop(connection);
            threads.join().map_err(protocol_error)?;
            return Err(protocol_error("the input ended before `initialize`"));
        }
        Err(error) => return Err(protocol_error(error)),
    };
    connection.initialize_finish(id, protocol::greeting()).map_err(protocol_error)?;
    let status = Server::new(&connection, Client::new(&parameters), read_config).run();
    drop(connection);
    threads.join().map_err(protocol_error)?;
    Ok(status)
}

fn protocol_error(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("this is not the language server protocol: {cause}"))
        .with_help("an editor starts `abd lsp`. In a terminal, use `abd check`")
}
