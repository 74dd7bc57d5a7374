//! Prints the matrix file of a (2,4)-regular code: `cargo run -p nb-ldpc --example construct 256 128`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sizes = std::env::args().skip(1).map(|size| size.parse()).collect::<Result<Vec<usize>, _>>()?;
    let [q, n] = sizes[..] else { return Err("give q and the number of symbols".into()) };
    print!("{}", nb_ldpc::LdpcCode::regular(q, n)?.to_text());
    Ok(())
}
