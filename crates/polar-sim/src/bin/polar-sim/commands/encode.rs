//! `polar-sim encode`

use std::path::PathBuf;

use polar_sim::{AnyCode, CodeFamily};

use crate::args::ANY_CODE_HELP;
use crate::failure::Failure;
use crate::frames::{ReadOptions, Shape};
use crate::stream::{answer_each_frame, write_bits};

#[derive(clap::Args)]
pub struct Args {
    #[arg(long, help = ANY_CODE_HELP)]
    code: String,
    /// Messages, one in each line or array row [default: standard input]
    file: Option<PathBuf>,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let code = AnyCode::open(&args.code)?;
    let mut encode = code.encoder();
    let (mut message, mut codeword) = (Vec::new(), vec![0; code.length()]);
    answer_each_frame(args.file.as_deref(), Shape::Bits(code.k()), &args.read, |frame, line| {
        message.clear();
        message.extend(frame.values.iter().map(|&bit| bit as u8));
        encode(&message, &mut codeword)?;
        write_bits(&codeword, line);
        Ok(())
    })
    .map(drop)
}
