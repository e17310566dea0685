"""How strong each building is: by survey where there is one, else by estimate."""
