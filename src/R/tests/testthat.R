testthat::test_check("rnncf")
