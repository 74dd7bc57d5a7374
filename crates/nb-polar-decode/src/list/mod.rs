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

use crate::list::ballot::Ballot;
use crate::list::driver::Driver;
use crate::list::scout::Scout;
use crate::rescaling::Rescaler;
use crate::sc::Tree;
use crate::settings::Settings;
use crate::soft_output::SoftOutput;

/// A list decoder that can also return its whole list, and soft output.
pub struct ListDecoder {
    rescaler: Rescaler,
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
        let rescaler = Rescaler::new(code, level, !settings.exact);
        Self { scout, ..Self::around(Driver::sum_product(code, plan, settings.exact, level), rescaler, settings) }
    }

    /// The decoder for a search with an arithmetic of its own.
    pub(crate) fn over(code: &Code, settings: &Settings, level: SimdLevel, search: Box<dyn Search>) -> Self {
        let plan = Plan::of_list(settings);
        let mut referee = Referee::new(code, plan, settings.exact, level);
        if settings.reject.is_some() {
            referee.build();
        }
        let rescaler = Rescaler::new(code, level, false);
        Self { referee: Some(referee), ..Self::around(Driver::new(code, plan, search), rescaler, settings) }
    }

    fn around(driver: Driver, rescaler: Rescaler, settings: &Settings) -> Self {
        let list_sizes = driver.code.info_bits().iter().scan(1, |paths: &mut u64, &bits| {
            *paths = (*paths << bits).min(driver.plan.list as u64);
            Some(*paths)
        });
        Self {
            rescaler,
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
        self.driver.load(input, self.rescaler.reader.read(input)?);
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
    fn find_message(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<(Outcome, bool), DecodeError> {
        DecodeError::require_length("message bits", self.driver.code.k(), message.len())?;
        let arrival = self.rescaler.receive(input)?;
        if let Some(outcome) = self.scout.try_bytes(arrival, &mut self.rescaler.reader, message)? {
            return Ok((outcome, false));
        }
        let Self { rescaler, driver, scout, unpruned_nodes, .. } = self;
        let mut outcome = Outcome::new(0);
        let is_scaled = rescaler.decode(arrival, message, |frame, test, message| {
            let (plan, scouted) = (driver.plan, scout.try_floats(frame, message)?);
            let (mut limits, mut scout_work) = (plan.first(), 0);
            if let (Some(first), Some(tree)) = (scouted, scout.floats()) {
                let is_codeword = first.crc_ok != Some(false);
                if limits.size == 1 && (is_codeword || plan.list == 1) {
                    outcome = first;
                    return Ok(test.and_then(|test| tree.tempering(test)));
                } else if limits.size == 1 {
                    (limits, scout_work) = (plan.with_size(2), first.work);
                } else if is_codeword {
                    if !tree.is_unbeatable() {
                        driver.load(input, frame);
                        driver.improve_on(tree.log_posterior(), message)?;
                    }
                    outcome = Outcome::new(*unpruned_nodes).with_crc(first.crc_ok);
                    return Ok(test.and_then(|test| tree.tempering(test)));
                }
            }
            driver.load(input, frame);
            outcome = driver.run(limits, message)?;
            outcome.work += scout_work;
            Ok(test.and_then(|test| driver.tempering(test)))
        })?;
        Ok((outcome, !is_scaled && self.driver.weighs_as_it_runs()))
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
            self.driver.load(input, self.rescaler.reader.read(input)?);
            self.driver.weigh(&mut self.spare_message)?;
        }
        Ok(judged(outcome, self.driver.doubt_of(input, message)?, self.reject))
    }
}
