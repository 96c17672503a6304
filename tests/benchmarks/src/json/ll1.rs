use crate::json::Json;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/json_tree.rs"));
}

pub fn parse(source: &str) -> Option<Json<'_>> {
    generated::parse_value(source).ok()
}
