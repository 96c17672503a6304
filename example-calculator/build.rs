fn main() -> Result<(), ll1::Error> {
    ll1::build("grammars")
}
