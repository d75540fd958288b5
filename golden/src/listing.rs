//! Output as text for people, and the commands that it uses.

use std::collections::BTreeSet;

use dvitrip::format::Format;
use dvitrip::format::Target;
use dvitrip::read::{meta, pcl};

/// Every command that a writer has, but for those around a file that a special includes.
fn repertoire(language: Target) -> &'static str {
    match language {
        Target::Pcl => {
            "E %X &uD &lX &lS &lA &lL &lE &lU *tR *pX *pY *cA *cB *cP *cD *cE *cF )sW (sW (X &pX *rA *bW *rB"
        }
        Target::Ljplus => "E &lX *tR *pX *pY *cA *cB *cP *cD *cE *cF )sW (sW (X *rA *bW *rB",
        Target::Troff => {
            "xT xr xi xf xX xt xs + p f s H V h t u N m Dl Dc De Da D~ Dp DP DC DE Df DF Dt"
        }
        _ => "O C s r l S E",
    }
}

/// One command to a line.
pub fn of(language: Target, bytes: &[u8]) -> String {
    let text = match language {
        Target::Pcl | Target::Ljplus => return pcl::listing(bytes),
        Target::Meta => meta::convert(bytes, true, None)
            .unwrap_or_else(|fault| format!("error: {fault}\n").into_bytes()),
        _ => bytes.to_vec(),
    };
    text.split(|&byte| byte == b'\n').map(|line| format!("{}\n", line.escape_ascii())).collect()
}

/// The name of the command on a line of a listing.
fn command(language: Target, line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let first = words.next()?;
    match (language.format, first.as_bytes()) {
        (Format::Pcl, b"ESC") => Some([words.next()?, words.nth(1).unwrap_or("")].concat()),
        (Format::Pcl, _) => None,
        (Format::Troff, b"x") => Some(format!("x{}", words.next()?.get(..1)?)),
        (Format::Troff, [b'D', ..]) => first.get(..2).map(str::to_owned),
        _ => first.get(..1).map(str::to_owned),
    }
}

/// The writer's commands that none of `outputs` uses. One that it should not have is an error.
pub fn unused_commands(language: Target, outputs: &[Vec<u8>]) -> Result<Vec<&'static str>, String> {
    let listings: Vec<_> = outputs.iter().map(|bytes| of(language, bytes)).collect();
    let mut used: BTreeSet<_> = listings
        .iter()
        .flat_map(|text| text.lines())
        .filter_map(|line| command(language, line))
        .collect();
    let unused = repertoire(language).split(' ').filter(|name| !used.remove(*name)).collect();
    if used.is_empty() {
        Ok(unused)
    } else {
        Err(format!("the list of the writer's commands lacks {used:?}"))
    }
}
