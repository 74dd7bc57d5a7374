//! List decoding.
//!
//! A [`Search`] walks the tree once with a list of paths: `exact` as the paper does, and `fast` as its twin. A `Plan`
//! says which such passes a frame gets, and the `Driver` runs them and picks the answer. [`ListDecoder`] puts a `Scout` in
//! front of that, where SC can save work.

mod ballot;
mod driver;
mod exact;
mod fast;
mod paths;
mod plan;
mod scout;
mod search;
mod sent_bits;
mod survivors;
mod unseen;

pub(crate) use driver::{Referee, judged};
pub(crate) use exact::ExactList;
pub(crate) use fast::FastList;
use fec_core::{DecodeError, Decoder, Outcome, SimdLevel, Soft};
use nb_polar_code::Code;
pub(crate) use paths::Paths;
pub(crate) use plan::{Plan, REFINED_DOUBT};
pub(crate) use search::Search;
pub use survivors::{List, ListEntry};

use crate::frame::FrameReader;
use crate::list::ballot::Ballot;
use crate::list::driver::Driver;
use crate::list::scout::Scout;
use crate::sc::Tree;
use crate::settings::Settings;
use crate::soft_output::SoftOutput;

/// A list decoder that can also return its whole list, and soft output.
pub struct ListDecoder {
    reader: FrameReader,
    driver: Driver,
    scout: Scout,
    /// Weighs the answers of a search that cannot do so itself.
    referee: Option<Referee>,
    reject: Option<f64>,
    /// Σ L_i without pruning, which no frame changes.
    unpruned_nodes: u64,
    spare_message: Vec<u8>,
    ballot: Ballot,
}

impl ListDecoder {
    pub(crate) fn with_settings(code: &Code, settings: &Settings, level: SimdLevel) -> Self {
        let plan = Plan::of_list(settings);
        let scout = if settings.exact { Scout::idle(code) } else { Scout::new(code, &plan, level) };
        Self { scout, ..Self::around(Driver::sum_product(code, plan, settings.exact, level), settings) }
    }

    /// The decoder for a search with an arithmetic of its own.
    pub(crate) fn over(code: &Code, settings: &Settings, level: SimdLevel, search: Box<dyn Search>) -> Self {
        let plan = Plan::of_list(settings);
        let mut referee = Referee::new(code, plan, settings.exact, level);
        if settings.reject.is_some() {
            referee.build();
        }
        Self { referee: Some(referee), ..Self::around(Driver::new(code, plan, search), settings) }
    }

    fn around(driver: Driver, settings: &Settings) -> Self {
        let list_sizes = driver.code.info_bits().iter().scan(1, |paths: &mut u64, &bits| {
            *paths = (*paths << bits).min(driver.plan.list as u64);
            Some(*paths)
        });
        Self {
            reader: FrameReader::new(&driver.code),
            scout: Scout::idle(&driver.code),
            referee: None,
            reject: settings.reject,
            unpruned_nodes: list_sizes.sum(),
            spare_message: vec![0; driver.code.k()],
            ballot: Ballot::new(&driver.code),
            driver,
        }
    }

    /// Decodes with the full list, even if the spec lets the list grow, and returns every surviving path.
    pub fn decode_list(&mut self, input: Soft<'_>) -> Result<&List, DecodeError> {
        self.driver.load(input, self.reader.read(input)?);
        self.driver.whole_list()
    }

    /// Decodes, and gives the LLR of each message bit and of each sent bit. The outcome has the doubt.
    ///
    /// A list that drops no path gives the true posteriors. All LLRs are finite.
    pub fn decode_soft(&mut self, input: Soft<'_>, output: &mut SoftOutput) -> Result<Outcome, DecodeError> {
        output.require_fit(&self.driver.code)?;
        let outcome = self.decode_with_doubt(input, output.message_mut())?;
        let weigher = self.referee.as_mut().map_or(&self.driver, |referee| &referee.build().1);
        self.ballot.count(input, weigher.evidence(), output.llrs_mut())?;
        Ok(outcome)
    }

    /// Writes the message. Also tells whether the driver is left with the weights of this frame.
    ///
    /// As in SC, a frame whose LLRs claim far too much for `f32` is scaled down and searched again.
    fn find_message(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<(Outcome, bool), DecodeError> {
        DecodeError::require_length("message bits", self.driver.code.k(), message.len())?;
        if let Some(outcome) = self.scout.try_bytes(input, &mut self.reader, message)? {
            return Ok((outcome, false));
        }
        let Self { reader, driver, scout, unpruned_nodes, .. } = self;
        let (mut outcome, mut searches) = (Outcome::new(0), 0);
        reader.decode_tempered(input, |frame| {
            let scouted = scout.try_floats(frame, message)?;
            searches += 1;
            outcome = match (scouted, scout.floats()) {
                (Some(word), Some(tree)) if driver.plan.first().size > 1 && word.crc_ok != Some(false) => {
                    if !tree.is_unbeatable() {
                        driver.load(input, frame);
                        driver.improve_on(tree.log_posterior(), message)?;
                    }
                    Outcome::new(*unpruned_nodes).with_crc(word.crc_ok)
                }
                _ => driver.run_after(scouted, input, frame, message)?,
            };
            Ok(scout.floats().map_or_else(|| driver.tempering(), Tree::tempering))
        })?;
        Ok((outcome, searches == 1 && self.driver.weighs_as_it_runs()))
    }
}

impl Decoder for ListDecoder {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        match self.reject {
            Some(_) => self.decode_with_doubt(input, message),
            None => Ok(self.find_message(input, message)?.0),
        }
    }

    /// Passes that weigh take other shortcuts. So the message is found first, and asking never changes it.
    fn decode_with_doubt(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let (outcome, is_weighed) = self.find_message(input, message)?;
        if let Some(referee) = &mut self.referee {
            return Ok(judged(outcome, referee.doubt_of(input, message)?, self.reject));
        }
        if !is_weighed {
            self.driver.load(input, self.reader.read(input)?);
            self.driver.weigh(&mut self.spare_message)?;
        }
        Ok(judged(outcome, self.driver.doubt_of(input, message)?, self.reject))
    }
}
