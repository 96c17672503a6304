//! The Markdown of a hover as plain text.

/// A paragraph is a fenced block, or prose with code spans and emphasis.
pub fn plain(paragraph: &str) -> String {
    if paragraph.starts_with("```")
        && let Some((_, rest)) = paragraph.split_once('\n')
    {
        return rest.rsplit_once('\n').map_or(rest, |(code, _)| code).to_owned();
    }
    let (mut text, mut rest) = (String::new(), paragraph);
    while let Some(start) = rest.find('`') {
        let opened = rest[start..].trim_start_matches('`');
        let fence = &rest[start..rest.len() - opened.len()];
        let (code, after) = opened.split_once(fence).unwrap_or((opened, ""));
        text.extend([&rest[..start].replace('*', ""), code.trim_matches(' ')]);
        rest = after;
    }
    text + &rest.replace('*', "")
}
