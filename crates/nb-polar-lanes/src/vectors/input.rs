//! Brings the costs of frames to their lanes and positions, and undoes the rate matching on the way.

use fec_core::Soft;
use nb_polar_code::Code;

use super::width::Width;
use crate::format::Format;
use crate::plan::Filter;
use crate::words::MOST_LANES;

/// What [`Input`] holds for each position.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// `values` has the magnitude of each bit's LLR, the most significant bit first, and `signs` has its sign.
    Llrs,
    /// `values` has the cost of each value.
    Symbols,
}

/// Turns soft values into costs, each frame in its lane.
pub(super) trait Reader<W: Width>: Send {
    fn new(width: W, code: &Code, format: Format, filter: Option<Filter>) -> Self;

    /// Reads the frames of these `lanes`, which have the right form and length, and returns those that it could.
    ///
    /// If those are under `fewest`, it may leave `out` unfinished.
    fn read(&mut self, frames: &[Soft<'_>], lanes: u64, fewest: usize, out: Sent<'_, W>) -> u64;
}

/// Room for the `length` values of each frame, in the order in which they were sent.
pub(super) struct Sent<'a, W: Width> {
    pub form: Form,
    pub length: usize,
    pub values: &'a mut [W::Vector],
    pub signs: &'a mut [u64],
}

/// The model's definition of how much less likely a value of a symbol is than the `peak` of its row.
pub(super) fn nats_below_peak(value: f32, peak: f32, is_likelihood: bool) -> f64 {
    match (f64::from(value), f64::from(peak)) {
        (value, peak) if value == peak => 0.0,
        (value, peak) if is_likelihood => libm::log(peak / value.abs()),
        (value, peak) => peak - value,
    }
}

/// Whether the `lanes` are none, or under `fewest`.
pub(crate) fn are_fewer(lanes: u64, fewest: usize) -> bool {
    (lanes.count_ones() as usize) < fewest.max(1)
}

pub(super) struct Input<W: Width> {
    code: Code,
    reader: W::Reader,
    /// The cost of a value that is possible, and of one that is not.
    extremes: [W::Vector; 2],
    /// Whether frames of symbols are read. The sent bits must make up whole symbols, since one that is cut short has
    /// rules of its own. And with a margin, the decoders of single frames round likelihoods in other ways.
    takes_symbols: bool,
    /// Room for undoing the rate matching.
    spare: Vec<W::Vector>,
    spare_signs: Vec<u64>,
    pub form: Form,
    /// By position, then by entry.
    pub values: Vec<W::Vector>,
    /// For each bit, the mask of the lanes in which it is more likely 1.
    pub signs: Vec<u64>,
}

impl<W: Width> Input<W> {
    pub fn new(width: W, code: &Code, format: Format, filter: Option<Filter>) -> Self {
        let bits = code.field().bits();
        let is_whole = |sent: &[u32]| sent.iter().copied().eq(sent[0] / bits * bits..(sent[0] / bits + 1) * bits);
        let takes_symbols = format.is_bit_true && code.sent_positions().chunks(bits as usize).all(is_whole);
        let entries = if takes_symbols { code.field().order() } else { bits as usize };
        let most_values = (code.n() * entries).next_multiple_of(MOST_LANES);
        Self {
            code: code.clone(),
            reader: W::Reader::new(width, code, format, filter),
            extremes: [width.cost(0.0), width.cost(format.ceiling)],
            takes_symbols,
            spare: vec![width.splat(0); if code.is_rate_matched() { most_values } else { 0 }],
            spare_signs: vec![0; if code.is_rate_matched() { code.length() } else { 0 }],
            form: Form::Llrs,
            values: vec![width.splat(0); most_values],
            signs: vec![0; most_values],
        }
    }

    /// The values of a frame, and those of one of its symbols.
    fn sizes(&self) -> (usize, usize) {
        let (length, bits, order) = (self.code.length(), self.code.field().bits() as usize, self.code.field().order());
        if self.form == Form::Symbols { (length / bits * order, order) } else { (length, bits) }
    }

    /// Reads the frames that it can and that pass the filter, and returns them: none, if they would be under `fewest`.
    ///
    /// The first tells whether they are to be LLRs or symbols.
    pub fn load(&mut self, frames: &[Soft<'_>], fewest: usize) -> u64 {
        let form_of = |frame: &Soft<'_>| if matches!(frame, Soft::BitLlrs(_)) { Form::Llrs } else { Form::Symbols };
        self.form = form_of(&frames[0]);
        let (form, length) = (self.form, self.sizes().0);
        let fits = |frame: &Soft<'_>| form_of(frame) == form && frame.values().len() == length;
        let fitting = frames.iter().rev().fold(0, |lanes, frame| lanes << 1 | u64::from(fits(frame)));
        if (form == Form::Symbols && !self.takes_symbols) || are_fewer(fitting, fewest) {
            return 0;
        }
        let out = Sent { form, length, values: &mut self.values, signs: &mut self.signs };
        let loaded = self.reader.read(frames, fitting, fewest, out);
        if are_fewer(loaded, fewest) {
            return 0;
        }
        if self.code.is_rate_matched() {
            self.place_values();
            self.place_signs();
        }
        loaded
    }

    /// Gives each value its place in the mother code.
    fn place_values(&mut self) {
        let ((length, entries), is_symbols, values) = (self.sizes(), self.form == Form::Symbols, &mut self.values);
        self.spare[..length].copy_from_slice(&values[..length]);
        // A punctured value costs nothing.
        values[..self.code.n() * entries].fill(self.extremes[0]);
        // A sent bit has one value, and the first bit of a sent symbol stands for a row of them.
        let (bits, count) = if is_symbols { (self.code.field().bits() as usize, entries) } else { (1, 1) };
        for (&bit, sent) in self.code.sent_positions().iter().step_by(bits).zip(self.spare.chunks_exact(count)) {
            values[bit as usize / bits * count..].iter_mut().zip(sent).for_each(|(value, sent)| *value = *sent);
        }
        // A shortened symbol is zero for certain.
        for &position in self.code.rate_matching().shortened() {
            values[position * entries..][usize::from(is_symbols)..entries].fill(self.extremes[1]);
        }
    }

    /// The same for the signs of LLRs.
    fn place_signs(&mut self) {
        self.spare_signs.copy_from_slice(&self.signs[..self.code.length()]);
        self.signs[..self.code.n() * self.code.field().bits() as usize].fill(0);
        for (&bit, &signs) in self.code.sent_positions().iter().zip(&self.spare_signs) {
            self.signs[bit as usize] = signs;
        }
    }
}
