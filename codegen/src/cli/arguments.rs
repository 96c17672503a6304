//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::audit::table::Form;

/// Turns a grammar into a recursive-descent parser in Rust, and shows what it did.
///
/// A file may be `-`, for standard input. The exit status is 0 for success, 1 for a fault in the
/// grammar or the input, and 2 for a wrong call.
#[derive(Parser)]
#[command(name = "ll1", bin_name = "ll1", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print each form that the grammar passes through, to debug ll1
    #[command(hide = true)]
    Dump { grammar: PathBuf },
    /// Report the errors and warnings of grammars
    Check {
        /// Grammar files, or folders to search
        #[arg(required = true, value_name = "GRAMMAR")]
        grammars: Vec<PathBuf>,
        /// Fail on a warning too
        #[arg(long)]
        deny_warnings: bool,
    },
    /// Write the parser: the same bytes as a build script would
    Generate {
        /// The .ll1 file
        grammar: PathBuf,
        /// Where to write [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Write nothing; fail with a diff if FILE is stale
        #[arg(long, requires = "output")]
        check: bool,
    },
    /// Turn an ANTLR 4 grammar, with its lexer and its imports, into a .ll1 file
    Convert {
        /// The .g4 file
        grammar: PathBuf,
        /// Where to write [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Lay out grammars in place
    Fmt {
        /// Grammar files, or folders to search; `-` is written to standard output
        #[arg(required = true, value_name = "GRAMMAR")]
        grammars: Vec<PathBuf>,
        /// Write nothing; fail with a diff if a file would change
        #[arg(long)]
        check: bool,
    },
    /// Serve an editor on standard input and output
    Lsp {
        /// Some editors pass this
        #[arg(long, hide = true)]
        stdio: bool,
        /// Do one analysis for the server
        #[arg(long, hide = true)]
        analyse: bool,
    },
    /// Show each rewrite with its reason, and the final grammar
    Explain {
        /// The .ll1 file
        grammar: PathBuf,
    },
    /// Show nullable, FIRST and FOLLOW
    Sets(TableArguments),
    /// Show the predictive table
    Table(TableArguments),
    /// Parse from the table, with no Rust compiled and no action run, and print the tree or the errors
    Parse(ParseArguments),
    /// Write one HTML page with diagrams, rewrites, tables and code
    Report {
        /// The .ll1 file
        grammar: PathBuf,
        /// Where to write [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Subject {
    /// The .ll1 file
    pub grammar: PathBuf,
    /// Skip the rewrites, and take the rules as they stand
    #[arg(long)]
    as_written: bool,
}

impl Subject {
    pub fn form(&self) -> Form {
        if self.as_written { Form::AsWritten } else { Form::Rewritten }
    }
}

#[derive(Args)]
pub struct TableArguments {
    #[command(flatten)]
    pub subject: Subject,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ParseArguments {
    #[command(flatten)]
    pub subject: Subject,
    /// The files to parse
    #[arg(value_name = "INPUT", default_value = "-")]
    pub inputs: Vec<PathBuf>,
    /// The rule to start at [default: the first entry point]
    #[arg(long)]
    pub rule: Option<String>,
    /// Print the stack, the input and the action of each step, in place of the tree
    #[arg(long)]
    pub trace: bool,
}
