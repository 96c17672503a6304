// A module for each generated file of the crate that includes this.
macro_rules! parsers {
    ($($(#[$lint:meta])* $module:ident $file:literal)*) => {$(
        $(#[$lint])*
        #[doc = concat!("From `", $file, ".ll1`.")]
        pub mod $module {
            include!(concat!(env!("OUT_DIR"), "/", $file, ".rs"));
        }
    )*};
}
