//! Names, prose and letters.

pub mod articles;
pub mod case;
pub mod names;
pub mod text;
pub mod unicode;
