//! Chooses the quickest form of the log-likelihood that suits the model and the data.

use super::data::Data;
use super::layout::Layout;
use super::likelihood::Likelihood;
use super::logs::LogTimes;
use super::weibull::Kernel;
use super::weibull_regression::WeibullRegression;
use crate::Result;
use crate::law::form::Form;
use crate::numeric::newton::Objective;

pub struct Objectives<'a> {
    pub data: Data,
    pub logs: LogTimes,
    general: Likelihood<'a>,
    weibull: Option<Kernel>,
    regression: Option<WeibullRegression<'a>>,
}

impl<'a> Objectives<'a> {
    pub fn new(form: &'a Form, layout: &Layout<'a>, weights: Vec<f64>) -> Result<Self> {
        Ok(Self {
            data: Data::new(layout, weights),
            logs: LogTimes::default(),
            general: Likelihood::new(layout)?,
            weibull: Kernel::of(&layout.shape).filter(|_| !layout.reads_subjects),
            regression: WeibullRegression::of(form),
        })
    }

    pub fn drop_kernels(&mut self) {
        (self.weibull, self.regression) = (None, None);
    }

    /// Call it once `data` is read.
    pub fn prepare(&mut self) -> Result<()> {
        self.logs.read(&self.data)?;
        let regression = self.regression.as_mut().filter(|_| self.logs.faithful);
        regression.map_or(Ok(()), |kernel| kernel.read(&self.data, &self.logs))
    }

    pub fn with<R>(&mut self, run: impl FnOnce(&mut dyn Objective) -> R) -> R {
        match (self.weibull, &mut self.regression) {
            (Some(kernel), _) if self.logs.faithful => run(&mut kernel.on(&self.logs)),
            (_, Some(kernel)) if self.logs.faithful => run(kernel),
            _ => run(&mut self.general.on(&self.data)),
        }
    }
}
