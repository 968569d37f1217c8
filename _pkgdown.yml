template:
  bootstrap: 5

reference:
  - title: Distributions
    contents: [laws, starts_with("law_"), as_law, covariates, dlaw]
  - title: Schemes
    contents: [schemes, starts_with("cens_")]
  - title: Methods
    contents: [rcens_methods, starts_with("method_")]
  - title: Verbs
    contents:
      - rcens-package
      - rcens
      - starts_with("rcens_")
      - -rcens_methods
      - scenarios
      - plot.rcens_study
      - true_values
      - real_data
      - sample_handling
      - plot.rcens_fit
      - predict.rcens_fit
      - anova.rcens_fit
      - rmetropolis
      - limits
  - title: The interface of rcens 0.1.1
    contents: [migration, rcensT1, rcensT2, rcensT3, rcensI, rcuref]
