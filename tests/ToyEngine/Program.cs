// Blockhead with one more model. This line is all that the model needs outside its own file.
Blockhead.Fitting.ModelCatalog.All.Add(new Blockhead.Toy.ToyModel());
return await Blockhead.Cli.Program.Main(args);
