//! C with `option arena`. Its scopes name the types of their parser, so they are compiled again.

pub mod c {
    include!(concat!(env!("OUT_DIR"), "/c_arena.rs"));
}

#[allow(dead_code, clippy::duplicate_mod)]
#[allow(clippy::borrow_deref_ref, clippy::needless_borrow, reason = "it is written for boxes")]
#[path = "../../../grammars/c_scopes.rs"]
pub mod c_scopes;
