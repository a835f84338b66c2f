document.title = "Petrov";
