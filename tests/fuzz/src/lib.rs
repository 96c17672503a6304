//! What the fuzz targets share.

/// Builds a grammar as a build script would. It may be refused, but not for a fault of ll1's own.
pub fn build(grammar: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("fuzzed.ll1");
    std::fs::write(&path, grammar).expect("room for the grammar");
    if let Err(error) = ll1::Config::new().out_dir(folder.path().join("out")).build(&path) {
        let message = error.to_string();
        assert!(!message.contains("bug in ll1"), "{message}");
    }
}
